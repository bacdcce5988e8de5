/*
 * Finds the fastest of several ways to do a repeated step, by trying each in turn and then keeping
 * to the winner for a while. Way 0 is the ordinary one, which another must beat clearly.
 */
#ifndef MOUNT_TRIAL_H
#define MOUNT_TRIAL_H

#include <stdint.h>

#define TRIAL_STEPS 16U
#define TRIAL_RUN_STEPS 512U

/* Zeroed, with `ways` set, it begins with way 0. */
struct trial {
    unsigned ways;
    unsigned tried; /* the way on trial, or `ways` during the winner's run */
    unsigned steps;
    uint64_t spent;
    unsigned winner;
    uint64_t ordinary; /* what the trial of way 0 took */
    uint64_t to_beat;
};

/* Takes the time of the last step, and returns the way for the next. */
unsigned trial_next(struct trial *trial, uint64_t took);

#endif
