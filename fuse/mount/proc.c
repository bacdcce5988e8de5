#include "proc.h"

#include <fcntl.h>
#include <sched.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "util/scan.h"

#define ID_TEXT "-2147483648"
/* The fields of /proc/PID/stat, numbered as in proc(5). */
#define FIELD_NAME 2
#define FIELD_PROCESSOR 39
#define STAT_SIZE_MAX 1024

bool proc_is_ours(void)
{
    char self[sizeof ID_TEXT] = "";
    uint64_t id;

    return readlink("/proc/self", self, sizeof self - 1) > 0 && read_decimal(self, &id) &&
           id == (uint64_t)getpid();
}

int proc_processor_of(pid_t thread)
{
    char path[sizeof "/proc/" ID_TEXT "/task/" ID_TEXT "/stat"];
    char text[STAT_SIZE_MAX] = "";
    uint64_t processor;

    /* The task's own file, since its process's sums up all threads. */
    (void)snprintf(path, sizeof path, "/proc/%d/task/%d/stat", (int)thread, (int)thread);

    int file = open(path, O_RDONLY | O_CLOEXEC);

    if (file < 0)
        return -1;

    /* The name may hold anything, but no later field has a parenthesis. */
    const char *at = read(file, text, sizeof text - 1) > 0 ? strrchr(text, ')') : NULL;

    close(file);
    for (int field = FIELD_NAME; at && field < FIELD_PROCESSOR; field++) {
        at = strchr(at, ' ');
        at = at ? at + 1 : NULL;
    }
    return at && scan_decimal(&at, &processor) && processor < CPU_SETSIZE ? (int)processor : -1;
}
