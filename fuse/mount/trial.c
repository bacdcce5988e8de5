#include "trial.h"

/* The other way must be faster by one part in this many. */
#define MARGIN 32
/* It may fall behind by so many steps, since it begins with cold caches. */
#define SLACK 8

bool trial_next(struct trial *trial, uint64_t took)
{
    const unsigned turn = TRIAL_STEPS_MIN << trial->losses;

    trial->steps++;
    trial->spent += took;
    if (!trial->running) {
        const uint64_t mean = trial->spent / trial->steps;

        if (trial->steps == turn)
            *trial = (struct trial){true, trial->losses, .pace = mean - mean / MARGIN};
    } else if (trial->spent > trial->pace * (trial->steps + SLACK)) {
        *trial = (struct trial){.losses = trial->losses + (turn < TRIAL_STEPS_MAX)};
    } else if (trial->steps == TRIAL_RUN_STEPS) {
        *trial = (struct trial){0};
    }
    return trial->running;
}
