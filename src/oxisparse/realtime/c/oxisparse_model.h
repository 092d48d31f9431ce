/* A sparse-coding detector of sleep apnea, for SpO2 at 1 Hz.
 *
 * THIS IS RESEARCH SOFTWARE, NOT A MEDICAL DEVICE. IT MUST NOT BE USED AS AN ALARM.
 *
@DESCRIPTION@
 *
 * It is C99, and compiles as C++. It has no heap, no writable globals and no input or output.
 * Compile it without -ffast-math, which would hide a NaN. It has the MIT licence of oxisparse.
 *
 * It does not repair the signal. Pass 0 while the oximeter reports a fault. A window that holds an
 * invalid second has no score, so repeat the last value over a fault of only a few seconds.
 */
#ifndef OXISPARSE_MODEL_H
#define OXISPARSE_MODEL_H

#ifdef __cplusplus
extern "C" {
#endif

@SIZES@

/* A scored window. */
typedef struct {
    long start_s; /* its first second, counted from the first push */
    float score;
    int positive; /* 1 if the score means a breathing event */
} oxisparse_window;

/* The whole state of one night. The caller owns it, and reads only `windows`. */
typedef struct {
    oxisparse_window windows[OXISPARSE_MAX_WINDOWS]; /* those that the last call finished */
    int n_windows;

    /* The signal, with its gaps interpolated. Its times count from its first valid second. */
    float signal[OXISPARSE_BLOCK];
    unsigned char is_valid[OXISPARSE_BLOCK];
    long length;     /* its seconds so far */
    long gap;        /* the invalid seconds since the last valid one */
    long skipped;    /* the seconds that were pushed, and are not in the signal */

    /* The filter, and the window that it fills. */
    float sum[OXISPARSE_BLOCK]; /* of the filtered blocks that cover each second */
    long next_block;            /* the first second of the next block */
    float filtered[OXISPARSE_WINDOW];
    int valid_run; /* how many of the last filtered seconds are valid, up to a window */

    /* The latest windows, of which the middle one is averaged with the others. */
    oxisparse_window recent[2 * OXISPARSE_CONTEXT + 1];

    long valid_seconds, scored_windows, positive_windows;
    int is_closed;
} oxisparse_state;

/* Begins a night. */
void oxisparse_init(oxisparse_state *state);

/* Takes the next second of SpO2, in percent. Any value may be passed; 0, NaN and all others that
 * SpO2 cannot have are invalid. Returns the number of windows whose scores are now final, which are
 * in state->windows until the next call. Those just before a gap come when the gap ends. */
int oxisparse_push(oxisparse_state *state, float spo2);

/* Ends the night, and returns its last windows in the same way. Later pushes are ignored. */
int oxisparse_close(oxisparse_state *state);

/* Returns the positive windows per valid hour, which is not an apnea-hypopnea index (AHI). Returns
 * -1 before OXISPARSE_INDEX_SECONDS are valid, and while the scored windows stand for less than
 * OXISPARSE_SCORED_SHARE of the valid time, since the index would then be too low. */
float oxisparse_index(const oxisparse_state *state);

/* Returns 1 if the index reaches the cut-off for an AHI of 15 or more, and 0 if it does not, which
 * does not rule out sleep apnea. Returns -1 before OXISPARSE_RESULT_SECONDS are valid, while
 * there is no index, and always if the model has no cut-off. */
int oxisparse_result(const oxisparse_state *state);

#ifdef __cplusplus
}
#endif
#endif
