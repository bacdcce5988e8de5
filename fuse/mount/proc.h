/* What /proc says of the threads that send requests. */
#ifndef MOUNT_PROC_H
#define MOUNT_PROC_H

#include <stdbool.h>
#include <sys/types.h>

/* After `unshare --pid` alone, /proc still shows the outer namespace, where ids mean others. */
bool proc_is_ours(void);

/* The processor on which the thread last ran, below CPU_SETSIZE; or -1 if that is not known. */
int proc_processor_of(pid_t thread);

#endif
