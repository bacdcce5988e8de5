#include "options.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "util/scan.h"

#define DEFAULT_UMASK (S_IWGRP | S_IWOTH)
#define ID_MAX (UINT32_MAX - 1) /* all ones means "nobody in particular" */

enum key {
    KEY_UID,
    KEY_GID,
    KEY_UMASK,
    KEY_MAX_READ,
    KEY_RO,
    KEY_RW,
    KEY_DEBUG,
};

static const struct fuse_opt keys[] = {
    FUSE_OPT_KEY("uid=", KEY_UID),     FUSE_OPT_KEY("gid=", KEY_GID),
    FUSE_OPT_KEY("umask=", KEY_UMASK), FUSE_OPT_KEY("max_read=", KEY_MAX_READ),
    FUSE_OPT_KEY("ro", KEY_RO),        FUSE_OPT_KEY("rw", KEY_RW),
    FUSE_OPT_KEY("debug", KEY_DEBUG),  FUSE_OPT_END,
};

/* What a fuse_opt_proc_t returns. */
enum verdict {
    REFUSE = -1,
    CONSUME = 0,
    PASS_ON = 1,
};

struct parser {
    struct mount_options *options;
    struct platter_error *error;
    int result;
};

static bool parse_number(struct parser *parser, const char *option, unsigned base, unsigned most,
                         unsigned *number)
{
    const char *digits = strchr(option, '=') + 1;
    uint64_t value;

    if (scan_digits(&digits, base, &value) && !*digits && value <= most) {
        *number = (unsigned)value;
        return true;
    }
    parser->result = platter_fail(parser->error, EINVAL, "bad mount option '%s': give %s", option,
                                  base == 8 ? "an octal mask such as 007" : "a decimal number");
    return false;
}

static int take_option(void *context, const char *option, int key, struct fuse_args *rest)
{
    struct parser *parser = context;
    struct mount_options *options = parser->options;

    (void)rest;
    switch (key) {
    case KEY_UID:
        return parse_number(parser, option, 10, ID_MAX, &options->uid) ? CONSUME : REFUSE;
    case KEY_GID:
        return parse_number(parser, option, 10, ID_MAX, &options->gid) ? CONSUME : REFUSE;
    case KEY_UMASK:
        return parse_number(parser, option, 8, ACCESSPERMS, &options->umask) ? CONSUME : REFUSE;
    case KEY_MAX_READ:
        return parse_number(parser, option, 10, UINT32_MAX, &options->max_read) ? PASS_ON : REFUSE;
    case KEY_RO:
    case KEY_RW:
        options->read_only = key == KEY_RO;
        return PASS_ON;
    case KEY_DEBUG:
        options->debug = true;
        return PASS_ON;
    default:
        return PASS_ON;
    }
}

static bool add_options(struct fuse_args *arguments, const char *text)
{
    return fuse_opt_add_arg(arguments, "-o") == 0 && fuse_opt_add_arg(arguments, text) == 0;
}

/* Escaped, so that a comma in the name starts no option. */
static bool add_name(struct fuse_args *arguments, const char *name)
{
    char *option;
    char *escaped = NULL;

    if (asprintf(&option, "fsname=%s", name) < 0)
        return false;

    bool added = fuse_opt_add_opt_escaped(&escaped, option) == 0 && add_options(arguments, escaped);

    free(escaped);
    free(option);
    return added;
}

int mount_options_parse(struct mount_options *options, const char *text, const char *name,
                        struct fuse_args *arguments, struct platter_error *error)
{
    struct parser parser = {.options = options, .error = error};

    *options = (struct mount_options){.uid = geteuid(), .gid = getegid(), .umask = DEFAULT_UMASK};
    if (fuse_opt_add_arg(arguments, "platter") == 0 &&
        add_options(arguments, "default_permissions,subtype=platter") &&
        add_name(arguments, name && *name ? name : "platter") &&
        (!text || !*text || add_options(arguments, text)) &&
        fuse_opt_parse(arguments, &parser, keys, take_option) == 0)
        return 0;
    return parser.result ? parser.result : platter_fail(error, ENOMEM, "out of memory");
}

mode_t mount_options_mode(const struct mount_options *options, mode_t mode)
{
    if (S_ISREG(mode) && (mode & S_IWUSR))
        mode |= S_IWGRP | S_IWOTH;
    return mode & ~options->umask;
}
