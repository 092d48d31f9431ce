/* Runs an embedded model on the emulated Cortex-M4 of QEMU's mps2-an386. It prints the result of
 * the self-test, the instructions for the signal in night.h, and the memory that the model used. */
#include <stdint.h>
#include <stdio.h>

#include "night.h"
#include "oxisparse_model.h"
#include "test_vector.h"

#define REGISTER(address) (*(volatile uint32_t *)(address))
#define COPROCESSOR_ACCESS REGISTER(0xE000ED88)
#define SYSTICK_CONTROL REGISTER(0xE000E010)
#define SYSTICK_RELOAD REGISTER(0xE000E014)
#define SYSTICK_VALUE REGISTER(0xE000E018)
#define INSTRUCTIONS_PER_TICK 40 /* with -icount shift=0, at this board's 25 MHz */
#define PAINTED_WORDS 16384
#define PAINT 0xA5A5A5A5u

extern void _start(void);

static void reset(void)
{
    COPROCESSOR_ACCESS |= 0xFu << 20; /* switches the floating-point unit on */
    __asm volatile("dsb\n isb");
    _start();
}

/* The first stack pointer, and the reset handler. */
__attribute__((section(".vectors"), used))
static const uintptr_t vectors[] = {0x20400000, (uintptr_t)reset};

static oxisparse_state state;

int main(void)
{
    const int passed = oxisparse_self_test(&state);
    volatile uint32_t *top;
    __asm volatile("mov %0, sp" : "=r"(top));
    for (int i = 1; i <= PAINTED_WORDS; i++) top[-i] = PAINT;

    uint32_t ticks = 0, longest = 0;
    SYSTICK_RELOAD = 0xFFFFFF;
    SYSTICK_CONTROL = 5; /* it counts down, by the processor's clock */
    oxisparse_init(&state);
    for (unsigned second = 0; second < sizeof NIGHT; second++) {
        const uint32_t before = SYSTICK_VALUE;
        oxisparse_push(&state, NIGHT[second]);
        const uint32_t spent = (before - SYSTICK_VALUE) & 0xFFFFFF;
        ticks += spent;
        if (spent > longest) longest = spent;
    }
    oxisparse_close(&state);

    int depth = PAINTED_WORDS;
    while (top[-depth] == PAINT) depth--;
    printf("passed %d\nstate %u\nstack %d\n", passed, (unsigned)sizeof state, 4 * depth);
    printf("instructions %lu\nlongest %lu\n", (unsigned long)ticks * INSTRUCTIONS_PER_TICK,
           (unsigned long)longest * INSTRUCTIONS_PER_TICK);
    return 0;
}
