/* The assembly of the kernels in kernel-shapes.c. */
#define FUNCTION(name) .global name; .thumb_func; name:
	.syntax unified
	.thumb
#ifdef THREADX
FUNCTION (_tx_thread_stack_build)
	str r1, [r0, #60]
	bx lr
FUNCTION (switch_handler)
	ldr r0, =_tx_thread_execute_ptr
	ldr r1, =_tx_thread_current_ptr
	ldr r0, [r0]
	str r0, [r1]
	bx lr
#elif defined RIOT
FUNCTION (switch_handler)
	ldr r0, =sched_active_thread
	ldr r0, [r0]
	msr psp, r0
	bx lr
#else
FUNCTION (_isr_wrapper)
	push {r0, lr}
	mrs r0, ipsr
	ldr r1, =_sw_isr_table
	subs r0, #16
	add r1, r1, r0, lsl #3
	ldm r1, {r0, r3}
	blx r3
	pop {r0, pc}
#endif
