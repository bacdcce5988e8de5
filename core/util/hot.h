/* Marks for the path of every read and write. See "The core alone" in docs/performance.md. */
#ifndef UTIL_HOT_H
#define UTIL_HOT_H

/* The linker puts these functions together, on a few pages instead of one for each file. */
#define HOT __attribute__((hot))

/*
 * For one that is on the stack during the system call, after which every return is mispredicted:
 * what it calls in its own file becomes part of it.
 */
#define HOT_FLAT __attribute__((hot, flatten))

/* What leads to a call of one of these is moved out of the way of the usual path. */
#define COLD __attribute__((cold))

#endif
