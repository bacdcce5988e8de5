/*
 * Chooses between the ordinary way to do a repeated step and another one. The ordinary way sets the
 * pace; then the other gets a run, which ends early if it falls behind.
 */
#ifndef MOUNT_TRIAL_H
#define MOUNT_TRIAL_H

#include <stdbool.h>
#include <stdint.h>

#define TRIAL_RUN_STEPS 512U
/* The ordinary way's turn, which doubles with each run in a row that ended early. */
#define TRIAL_STEPS_MIN 16U
#define TRIAL_STEPS_MAX 2048U

/* Zeroed, it begins with the ordinary way. */
struct trial {
    bool running; /* the other way */
    unsigned losses;
    unsigned steps;
    uint64_t spent;
    uint64_t pace; /* the time for a step that the run must keep to */
};

/* Takes the time of the last step, and returns whether the next is to go the other way. */
bool trial_next(struct trial *trial, uint64_t took);

#endif
