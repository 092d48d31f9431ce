/* A simulated stretch of a night, with the windows that oxisparse.Stream gives for it. Call
 * oxisparse_self_test on a device to check a port of oxisparse_model.c. */
#ifndef OXISPARSE_TEST_VECTOR_H
#define OXISPARSE_TEST_VECTOR_H

#include <math.h>

#include "oxisparse_model.h"

@VECTOR@

/* Returns 1 if every window is there, with its decision and with its score to the tolerance. Two
 * atoms can tie within single precision, so one window in fifty may differ. The stretch is too short
 * to test the index and the result. */
static int oxisparse_self_test(oxisparse_state *state)
{
    int seen = 0, different = 0;
    oxisparse_init(state);
    for (int second = 0; second <= TEST_SECONDS; second++) {
        const int count = second < TEST_SECONDS ? oxisparse_push(state, TEST_SPO2[second])
                                                : oxisparse_close(state);
        for (int i = 0; i < count; i++, seen++) {
            if (seen == TEST_WINDOWS || state->windows[i].start_s != TEST_STARTS[seen]) return 0;
            const int is_close = fabsf(state->windows[i].score - TEST_SCORES[seen]) <= TEST_TOLERANCE;
            different += !is_close || state->windows[i].positive != TEST_POSITIVE[seen];
        }
    }
    return seen == TEST_WINDOWS && different <= TEST_WINDOWS / 50;
}

#endif
