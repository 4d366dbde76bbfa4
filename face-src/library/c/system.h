/* A command uses POSIX where there is one, for a deep stack and to read what a pipe has without waiting for
 * more. Define FACE_PLAIN_C to keep to standard C. */

#if !defined FACE_PLAIN_C && (defined __unix__ || defined __APPLE__)
#define FACE_POSIX
#ifndef _XOPEN_SOURCE
#define _XOPEN_SOURCE 700
#endif
#define _FILE_OFFSET_BITS 64
#include <signal.h>
#include <sys/stat.h>
#include <unistd.h>

/* An older glibc would need -pthread. */
#if !defined __GLIBC__ || __GLIBC__ > 2 || __GLIBC_MINOR__ >= 34
#define FACE_THREAD
#include <pthread.h>
#endif
#endif

#include <errno.h>
