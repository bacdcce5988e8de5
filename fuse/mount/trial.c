#include "trial.h"

/* The ordinary way is given this part of its time as a head start. */
#define MARGIN 32
/* A winner may fall behind the ordinary way by up to so many trials of that. */
#define SLACK 2

static void end_trial(struct trial *trial)
{
    if (trial->tried == 0) {
        trial->ordinary = trial->spent;
        trial->to_beat = trial->spent - trial->spent / MARGIN;
    } else if (trial->spent < trial->to_beat) {
        trial->to_beat = trial->spent;
        trial->winner = trial->tried;
    }
    trial->tried++;
    trial->steps = 0;
    trial->spent = 0;
}

/* A trial is too short to meet every hindrance, such as another program's turn on the processor. */
static void check_run(struct trial *trial)
{
    if (trial->steps == TRIAL_RUN_STEPS)
        *trial = (struct trial){trial->ways};
    else if (trial->spent > trial->ordinary * (trial->steps / TRIAL_STEPS + SLACK))
        trial->winner = 0;
}

unsigned trial_next(struct trial *trial, uint64_t took)
{
    trial->steps++;
    trial->spent += took;
    if (trial->tried == trial->ways)
        check_run(trial);
    else if (trial->steps == TRIAL_STEPS || (trial->tried > 0 && trial->spent >= trial->to_beat))
        end_trial(trial);
    return trial->tried < trial->ways ? trial->tried : trial->winner;
}
