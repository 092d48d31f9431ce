/* The detector of Rolon et al. (2017, 2018): a wavelet filter, orthogonal matching pursuit (OMP)
 * and a network of one hidden layer. oxisparse_model.h describes the model and its limits. */
#include "oxisparse_model.h"

#include <math.h>
#include <string.h>

#define BLOCK OXISPARSE_BLOCK
#define WINDOW OXISPARSE_WINDOW
#define CONTEXT OXISPARSE_CONTEXT
#define NO_WINDOW (-1L)         /* the start of a window that touches an invalid second */
#define LAST_SECOND 2000000000L /* the clock stops after 63 years, before a long can overflow */

/* The model's constants:
 *
 *   WINDOW_HOP, BLOCK_HOP  the seconds from one window, or one block of the filter, to the next
 *   COMMON_HOP             their least common multiple
 *   GAP_MARGIN             the seconds of a gap after which every window before it is finished
 *   ANALYSIS, SYNTHESIS    the wavelet's low-pass filters, of TAPS values each
 *   BASIS                  RANK orthonormal rows that span the atoms
 *   ATOMS                  the unit atoms, in the coordinates of BASIS
 *   N_NONZERO              the most atoms in a window's code
 *   MAGNITUDES             1 if the classifier takes the absolute values of the code
 *   THRESHOLD, CUTOFF      the lowest score of a positive window, and index of a positive night
 */
@CONSTANTS@

static float dot(const float *a, const float *b, int n)
{
    float total = 0;
    for (int i = 0; i < n; i++) total += a[i] * b[i];
    return total;
}

/* ---- The filter ---------------------------------------------------------------------------- */

/* One level of the periodic wavelet transform: n values give their n / 2 approximations. */
static void decompose(const float *fine, float *coarse, unsigned n)
{
    for (unsigned i = 0; i < n / 2; i++) {
        float total = 0;
        for (unsigned k = 0; k < TAPS; k++)
            total += ANALYSIS[k] * fine[(2 * i + TAPS / 2 - k) & (n - 1)];
        coarse[i] = total;
    }
}

/* Its inverse, with the details set to zero. Even and odd values each take half of the taps. */
static void reconstruct(const float *coarse, float *fine, unsigned n)
{
    for (unsigned i = 0; i < n / 2; i++) {
        float even = 0, odd = 0;
        for (unsigned k = 0; k < TAPS / 2; k++) {
            const float value = coarse[(i - k) & (n / 2 - 1)];
            even += SYNTHESIS[2 * k] * value;
            odd += SYNTHESIS[2 * k + 1] * value;
        }
        fine[(2 * i + 1 - TAPS / 2) & (n - 1)] = even;
        fine[(2 * i + 2 - TAPS / 2) & (n - 1)] = odd;
    }
}

static void remove_mean(float *values, int n)
{
    float total = 0;
    for (int i = 0; i < n; i++) total += values[i];
    const float mean = total / (float)n;
    for (int i = 0; i < n; i++) values[i] -= mean;
}

/* The papers' band-pass filter, on one block. Going down some levels and up again drops the finest
 * details. The coarsest approximation of a block is its mean, which is dropped in between. */
static void band_pass(float *block)
{
    float half[BLOCK / 2];
    float *levels[2] = {block, half}; /* successive levels take turns in the two arrays */
    for (int level = 0; level < ZEROED_DETAILS; level++)
        decompose(levels[level % 2], levels[1 - level % 2], BLOCK >> level);
    remove_mean(levels[ZEROED_DETAILS % 2], BLOCK >> ZEROED_DETAILS);
    for (int level = ZEROED_DETAILS - 1; level >= 0; level--)
        reconstruct(levels[1 - level % 2], levels[level % 2], BLOCK >> level);
}

/* ---- The pursuit --------------------------------------------------------------------------- */

/* Returns the atom that best matches the residual, or -1 if none matches more than `least`. */
static int best_atom(const float *residual, float least)
{
    int best = -1;
    for (int atom = 0; atom < N_ATOMS; atom++) {
        const float match = fabsf(dot(ATOMS[atom], residual, RANK));
        if (match > least) {
            least = match;
            best = atom;
        }
    }
    return best;
}

/* OMP, in the coordinates of the atoms' span. Each chosen atom is made orthogonal to the earlier
 * ones, which builds the factors Q and R of the least-squares fit. Returns the number of atoms. */
static int pursue(const float *window, int *chosen, float *coefficients)
{
    float residual[RANK], q[N_NONZERO][RANK], r[N_NONZERO][N_NONZERO];
    int n = 0;
    for (int i = 0; i < RANK; i++) residual[i] = dot(BASIS[i], window, WINDOW);
    const float round_off = 1e-7f * sqrtf(dot(residual, residual, RANK));
    for (; n < N_NONZERO; n++) {
        chosen[n] = best_atom(residual, round_off);
        if (chosen[n] < 0) break;
        memcpy(q[n], ATOMS[chosen[n]], sizeof q[n]);
        for (int j = 0; j < n; j++) {
            r[j][n] = dot(q[j], q[n], RANK);
            for (int i = 0; i < RANK; i++) q[n][i] -= r[j][n] * q[j][i];
        }
        r[n][n] = sqrtf(dot(q[n], q[n], RANK));
        if (r[n][n] < 1e-5f) break; /* the atom adds nothing to those that were chosen */
        for (int i = 0; i < RANK; i++) q[n][i] /= r[n][n];
        coefficients[n] = dot(q[n], residual, RANK);
        for (int i = 0; i < RANK; i++) residual[i] -= coefficients[n] * q[n][i];
    }
    for (int j = n - 1; j >= 0; j--) { /* back-substitution */
        for (int later = j + 1; later < n; later++)
            coefficients[j] -= r[j][later] * coefficients[later];
        coefficients[j] /= r[j][j];
    }
    return n;
}

/* ---- The classifier ------------------------------------------------------------------------ */

/* The hyperbolic tangent. Up to 4.5, a ratio of polynomials from Lambert's continued fraction is
 * exact in single precision, and needs no call of the library. */
static float activation(float x)
{
    if (fabsf(x) > 4.5f) return copysignf(1 - 2 / (expf(fminf(2 * fabsf(x), 40)) + 1), x);
    const float s = x * x;
    return x * (654729075.f + s * (91891800.f + s * (2837835.f + s * (25740.f + s * 55.f)))) /
           (654729075.f + s * (310134825.f + s * (18918900.f + s * (315315.f + s * (1485.f + s)))));
}

/* A network with one hidden layer, on the window's code. This covers both the multilayer perceptron
 * and the extreme learning machine, whose sigmoids are written as tangents. */
static float classify(const float *window)
{
    int chosen[N_NONZERO];
    float coefficients[N_NONZERO];
    const int n = pursue(window, chosen, coefficients);
    for (int j = 0; MAGNITUDES && j < n; j++) coefficients[j] = fabsf(coefficients[j]);
    float output = OUTPUT_BIAS;
    for (int unit = 0; unit < N_HIDDEN; unit++) {
        float input = HIDDEN_BIASES[unit];
        for (int j = 0; j < n; j++) input += HIDDEN_WEIGHTS[chosen[j]][unit] * coefficients[j];
        output += OUTPUT_WEIGHTS[unit] * activation(input);
    }
    return OUTPUT_IS_TANH ? activation(output) : output;
}

/* ---- From seconds to windows --------------------------------------------------------------- */

/* Adds a window, and finishes the one that now has all of its neighbours. */
static void add_window(oxisparse_state *state, long start_s, float score)
{
    oxisparse_window *recent = state->recent;
    memmove(recent, recent + 1, 2 * CONTEXT * sizeof *recent);
    recent[2 * CONTEXT].start_s = start_s;
    recent[2 * CONTEXT].score = score;
    if (recent[CONTEXT].start_s == NO_WINDOW) return;
    float total = 0, count = 0;
    for (int i = 0; i <= 2 * CONTEXT; i++) {
        if (recent[i].start_s == NO_WINDOW) continue;
        total += recent[i].score;
        count++;
    }
    oxisparse_window *finished = &state->windows[state->n_windows++];
    finished->start_s = recent[CONTEXT].start_s;
    finished->score = total / count;
    finished->positive = finished->score >= THRESHOLD;
    state->scored_windows++;
    state->positive_windows += finished->positive;
}

/* Takes the filter's final output for one second, and scores a window if one ends there. */
static void add_filtered(oxisparse_state *state, long second, float value)
{
    const long start = second + 1 - WINDOW;
    /* The array holds the window that is being filled, and moves on by a hop once that is full. */
    const long place = start <= 0 ? second : WINDOW - WINDOW_HOP + (start - 1) % WINDOW_HOP;
    state->filtered[place] = value;
    if (!state->is_valid[(unsigned long)second % BLOCK]) state->valid_run = 0;
    else if (state->valid_run < WINDOW) state->valid_run++;
    if (place < WINDOW - 1) return;
    if (state->valid_run == WINDOW)
        add_window(state, start + state->skipped, classify(state->filtered));
    else
        add_window(state, NO_WINDOW, 0);
    memmove(state->filtered, state->filtered + WINDOW_HOP, (WINDOW - WINDOW_HOP) * sizeof(float));
}

/* Returns the signal at any second. Beyond its two ends it is mirrored. */
static float mirrored(const oxisparse_state *state, long second)
{
    while (second < 0 || second >= state->length)
        second = second < 0 ? -1 - second : state->length - 1 - (second - state->length);
    return state->signal[(unsigned long)second % BLOCK];
}

/* Filters the next block, and adds it to the overlapping ones. */
static void add_block(oxisparse_state *state)
{
    float block[BLOCK];
    const long first = state->next_block;
    /* The filter ignores a constant. Taking one away keeps a flat stretch at exactly zero. */
    const float level = mirrored(state, first);
    if (first >= 0 && first + BLOCK <= state->length) /* the usual case, which needs no mirror */
        for (unsigned i = 0; i < BLOCK; i++)
            block[i] = state->signal[((unsigned long)first + i) % BLOCK] - level;
    else
        for (int i = 0; i < BLOCK; i++) block[i] = mirrored(state, first + i) - level;
    band_pass(block);
    for (int i = 0; i < BLOCK; i++) state->sum[i] += block[i];
}

/* Passes on the first hop of the sum, which no later block covers. */
static void finish_hop(oxisparse_state *state)
{
    for (int i = 0; i < BLOCK_HOP; i++) {
        const long second = state->next_block + i;
        if (second >= 0 && second < state->length)
            add_filtered(state, second, state->sum[i] / (BLOCK / BLOCK_HOP));
    }
    memmove(state->sum, state->sum + BLOCK_HOP, (BLOCK - BLOCK_HOP) * sizeof(float));
    memset(state->sum + (BLOCK - BLOCK_HOP), 0, BLOCK_HOP * sizeof(float));
    state->next_block += BLOCK_HOP;
}

static void add_second(oxisparse_state *state, float value, int is_valid)
{
    const unsigned long place = (unsigned long)state->length++ % BLOCK;
    state->signal[place] = value;
    state->is_valid[place] = (unsigned char)is_valid;
    /* The first blocks begin in the mirrored past, which is known once a whole block has come. */
    while (state->length >= BLOCK && state->next_block + BLOCK <= state->length) {
        add_block(state);
        finish_hop(state);
    }
}

/* Fills the gap before a valid value with a straight line, for the filter alone. No window sees the
 * middle of a long gap, so whole hops of it are skipped, and no call takes long. */
static void bridge_gap(oxisparse_state *state, float next)
{
    const float last = mirrored(state, state->length - 1);
    const long gap = state->gap;
    for (long i = 1; i <= gap; i++) {
        if (i == GAP_MARGIN && gap > 2 * GAP_MARGIN) {
            const long middle = (gap - 2 * GAP_MARGIN) / COMMON_HOP * COMMON_HOP;
            i += middle;
            state->skipped += middle;
        }
        add_second(state, last + (next - last) * ((float)i / (float)(gap + 1)), 0);
    }
}

/* ---- The interface ------------------------------------------------------------------------- */

void oxisparse_init(oxisparse_state *state)
{
    memset(state, 0, sizeof *state);
    state->next_block = BLOCK_HOP - BLOCK;
    for (int i = 0; i <= 2 * CONTEXT; i++) state->recent[i].start_s = NO_WINDOW;
}

int oxisparse_push(oxisparse_state *state, float spo2)
{
    state->n_windows = 0;
    if (state->is_closed || state->length + state->skipped + state->gap >= LAST_SECOND) return 0;
    if (!(spo2 >= LOWEST_SPO2 && spo2 <= HIGHEST_SPO2)) { /* a NaN fails both comparisons */
        state->gap++;
        return 0;
    }
    if (!state->length) state->skipped = state->gap;
    else if (state->gap) bridge_gap(state, spo2);
    state->gap = 0;
    state->valid_seconds++;
    add_second(state, spo2, 1);
    return state->n_windows;
}

int oxisparse_close(oxisparse_state *state)
{
    state->n_windows = 0;
    if (state->is_closed) return 0;
    state->is_closed = 1;
    while (state->length && state->next_block < state->length) {
        add_block(state);
        finish_hop(state);
    }
    for (int i = 0; i < CONTEXT; i++) add_window(state, NO_WINDOW, 0);
    return state->n_windows;
}

float oxisparse_index(const oxisparse_state *state)
{
    if (state->valid_seconds < OXISPARSE_INDEX_SECONDS) return -1;
    /* One invalid second takes out every window that holds it, so brief gaps can hide a night. */
    const float scored_seconds = (float)state->scored_windows * WINDOW_HOP;
    if (scored_seconds < OXISPARSE_SCORED_SHARE * (float)state->valid_seconds) return -1;
    return 3600 * (float)state->positive_windows / (float)state->valid_seconds;
}

int oxisparse_result(const oxisparse_state *state)
{
    const float index = oxisparse_index(state);
    if (!HAS_CUTOFF || index < 0 || state->valid_seconds < OXISPARSE_RESULT_SECONDS) return -1;
    return index >= CUTOFF;
}
