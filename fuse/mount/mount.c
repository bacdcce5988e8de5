/* Mounting, with the reasons why it can fail, and unmounting. */
#include "../mount.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include <platter/ata.h>

#include "escort.h"
#include "session.h"
#include "workers.h"

#define FUSE_DEVICE "/dev/fuse"
#define LOG_PREFIX "fuse: "

/* How long commands may go on after the stop, and the pause between resets from then on. */
#define GRACE_MILLISECONDS 1000
#define RESET_MILLISECONDS 100

/* libfuse has one log for the process; a thread that is mounting collects its own lines. */
static _Thread_local struct platter_error *collected_log;

__attribute__((format(printf, 2, 0))) static void on_log(enum fuse_log_level level,
                                                         const char *format, va_list arguments)
{
    if (!collected_log || level > FUSE_LOG_ERR) {
        (void)vfprintf(stderr, format, arguments);
        return;
    }

    char piece[PLATTER_MESSAGE_MAX];

    (void)vsnprintf(piece, sizeof piece, format, arguments);
    piece[strcspn(piece, "\n")] = '\0';

    size_t prefix = strncmp(piece, LOG_PREFIX, strlen(LOG_PREFIX)) == 0 ? strlen(LOG_PREFIX) : 0;

    platter_fail(collected_log, 0, "%s%s", collected_log->message, piece + prefix);
}

static int explain_refusal(const char *path, const char *log, struct platter_error *error)
{
    int device = open(FUSE_DEVICE, O_RDWR | O_CLOEXEC);

    if (device < 0) {
        bool missing = errno == ENOENT || errno == ENODEV || errno == ENXIO;

        return platter_fail(error, errno, "cannot open " FUSE_DEVICE ": %s; %s", strerror(errno),
                            missing ? "run 'modprobe fuse', or give the container the device"
                                    : "give this user access to it (its usual mode is 0666)");
    }
    close(device);
    return platter_fail(error, EPERM,
                        "cannot mount on %s: %s; mounting takes CAP_SYS_ADMIN, or else fusermount3 "
                        "(package fuse3), a directory that you can write to and, for allow_other "
                        "or allow_root, user_allow_other in /etc/fuse.conf",
                        path, *log ? log : "refused");
}

static void collect_log(struct platter_error *log)
{
    fuse_set_log_func(on_log);
    collected_log = log;
}

/* Fills in the options and the session. */
static int make_session(struct mount *mount, const struct mount_config *config,
                        struct platter_error *error)
{
    struct fuse_args arguments = FUSE_ARGS_INIT(0, NULL);
    struct platter_error log = {""};

    collect_log(&log);

    int result =
        mount_options_parse(&mount->options, config->options, config->name, &arguments, error);

    if (result == 0) {
        mount->session =
            fuse_session_new(&arguments, &mount_operations, sizeof mount_operations, mount);
        if (!mount->session)
            result = platter_fail(error, EINVAL, "bad mount option: %s; see mount.fuse3(8)",
                                  log.message);
    }
    collect_log(NULL);
    fuse_opt_free_args(&arguments);
    return result;
}

/* Only libfuse knows which options it takes, and it tells by making a session. */
int mount_check_options(const char *options, struct platter_error *error)
{
    struct mount trial = {0};
    int result = make_session(&trial, &(struct mount_config){.options = options}, error);

    if (result == 0)
        fuse_session_destroy(trial.session);
    return result;
}

static int attach(struct mount *mount, struct platter_error *error)
{
    struct platter_error log = {""};

    collect_log(&log);

    int refused = fuse_session_mount(mount->session, mount->path);

    collect_log(NULL);
    return refused ? explain_refusal(mount->path, log.message, error) : 0;
}

static void on_drive_change(void *context, unsigned changes)
{
    (void)changes;
    control_files_changed(context);
}

static int serve(struct mount *mount, const struct mount_config *config,
                 struct platter_error *error)
{
    struct stat status;

    mount->path = strdup(config->mountpoint);
    mount->block = platter_block_new(mount->drive, PLATTER_DOOR_DISK);
    mount->sat = platter_sat_new(mount->drive, PLATTER_SENSE_WITH_STATUS);
    mount->escort = escort_new();
    if (!mount->path || !mount->block || !mount->sat || !mount->escort)
        return platter_fail(error, ENOMEM, "out of memory");

    int result = make_session(mount, config, error);

    if (result == 0)
        result = attach(mount, error);
    if (result < 0)
        return result;
    mount->device = fuse_session_fd(mount->session);
    mount->workers = workers_start(mount, config->unmounted, config->context);
    if (!mount->workers)
        return platter_fail(error, errno, "cannot start the workers: %s; see ulimit -u and -n",
                            strerror(errno));
    if (stat(mount->path, &status) != 0)
        return platter_fail(error, EIO, "the mount on %s does not answer: %s; try -o debug",
                            mount->path, strerror(errno));
    mount->filesystem = status.st_dev;
    trace_files_mounted(&mount->trace_files, mount->filesystem);
    return 0;
}

int mount_start(const struct mount_config *config, struct mount **mount,
                struct platter_error *error)
{
    struct mount *made = calloc(1, sizeof *made);

    if (!made)
        return platter_fail(error, ENOMEM, "out of memory");
    made->drive = config->drive;
    made->controls = config->controls;
    clock_gettime(CLOCK_REALTIME, &made->started);
    pthread_mutex_init(&made->guests.lock, NULL);
    node_table_init(&made->nodes);
    watchdog_init(&made->watchdog, made->drive);
    control_files_init(&made->control_files);
    trace_files_init(&made->trace_files);
    made->watcher = (struct platter_watcher){on_drive_change, &made->control_files};
    platter_watch(made->drive, &made->watcher);

    int result = serve(made, config, error);

    if (result < 0) {
        mount_stop(made);
        return result;
    }
    *mount = made;
    return 0;
}

/* Asks no server, since ours has stopped listening. */
static bool path_leads_elsewhere(const struct mount *mount)
{
    struct statx status;

    return mount->filesystem && statx(AT_FDCWD, mount->path, AT_STATX_DONT_SYNC, 0, &status) == 0 &&
           makedev(status.stx_dev_major, status.stx_dev_minor) != mount->filesystem;
}

/* Puts a broken pipe in the device's place, which polls as an ended connection does. */
static void end_connection(int device)
{
    int ends[2];

    if (pipe2(ends, O_CLOEXEC) < 0)
        return;
    close(ends[0]);
    (void)dup3(ends[1], device, O_CLOEXEC);
    close(ends[1]);
}

/*
 * Closes the connection, which fails whatever is still open, and unmounts lazily. Unless the
 * connection has ended, libfuse unmounts whatever is at the path: after a lazy unmount, that may be
 * the next drive.
 */
static void sever(struct mount *mount)
{
    if (!mount->session || atomic_exchange(&mount->severed, true))
        return;
    if (path_leads_elsewhere(mount))
        end_connection(mount->device);
    fuse_session_unmount(mount->session);
}

/* A command can take hours, so one that outlasts the grace is ended as a host would end it. */
static void stop_workers(struct mount *mount)
{
    workers_dismiss(mount->workers);
    for (unsigned wait = GRACE_MILLISECONDS; !workers_wait(mount->workers, wait);
         wait = RESET_MILLISECONDS) {
        /* One that a reset did not free may be waiting for a page of this very mount. */
        if (wait == RESET_MILLISECONDS)
            sever(mount);
        (void)platter_ata_reset(mount->drive, PLATTER_RESET_SOFT, NULL);
    }
    workers_free(mount->workers);
}

void mount_stop(struct mount *mount)
{
    if (!mount)
        return;
    platter_unwatch(mount->drive, &mount->watcher);
    trace_files_end(&mount->trace_files);
    if (mount->workers)
        stop_workers(mount);
    sever(mount);
    escort_free(mount->escort);
    control_files_destroy(&mount->control_files);
    trace_files_destroy(&mount->trace_files);
    if (mount->session)
        fuse_session_destroy(mount->session);
    node_table_destroy(&mount->nodes);
    pthread_mutex_destroy(&mount->guests.lock);
    watchdog_destroy(&mount->watchdog);
    if (mount->sat)
        platter_sat_free(mount->sat);
    if (mount->block)
        platter_block_free(mount->block);
    free(mount->path);
    free(mount);
}
