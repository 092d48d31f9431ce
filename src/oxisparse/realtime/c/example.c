/* An example for the model in oxisparse_model.h. This is not a medical device.
 *
 *     cc -O2 example.c oxisparse_model.c -lm -o example
 *     ./example < night.txt    reads one SpO2 value a line at 1 Hz, with 0 for an invalid one,
 *                              and prints start_s,score,positive for each window
 *     ./example --self-test    checks this build against the test vector
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "oxisparse_model.h"
#include "test_vector.h"

#define BLANKS " \t\r\n"

static void print_windows(const oxisparse_state *state, int count)
{
    for (int i = 0; i < count; i++) {
        const oxisparse_window *window = &state->windows[i];
        printf("%ld,%.7g,%d\n", window->start_s, (double)window->score, window->positive);
    }
}

int main(int argc, char **argv)
{
    oxisparse_state state;
    char line[256];
    if (argc == 2 && strcmp(argv[1], "--self-test") == 0) {
        const int passed = oxisparse_self_test(&state);
        puts(passed ? "The self-test passed." : "The self-test FAILED.");
        return !passed;
    }
    if (argc > 1) {
        fputs("usage: example < night.txt, or example --self-test\n", stderr);
        return 2;
    }
    oxisparse_init(&state);
    long number = 0, blank_line = 0;
    while (fgets(line, sizeof line, stdin)) {
        number++;
        if (!line[strspn(line, BLANKS)]) { /* harmless at the end of the input */
            if (!blank_line) blank_line = number;
            continue;
        }
        char *rest;
        const float spo2 = strtof(line, &rest);
        if (blank_line || rest[strspn(rest, BLANKS)]) {
            fprintf(stderr, "error: line %ld must hold one number, with 0 for an invalid second\n",
                    blank_line ? blank_line : number);
            return 1;
        }
        print_windows(&state, oxisparse_push(&state, spo2));
    }
    print_windows(&state, oxisparse_close(&state));

    const float index = oxisparse_index(&state);
    const int result = oxisparse_result(&state);
    if (index < 0) fputs("Too little of the signal could be scored for an index.\n", stderr);
    else fprintf(stderr, "The index is %.1f positive windows an hour.\n", (double)index);
    if (result >= 0) fprintf(stderr, "That is %s the cut-off.\n", result ? "at or over" : "under");
    return 0;
}
