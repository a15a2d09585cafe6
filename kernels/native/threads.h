// One pool of threads for the process. How work is cut into tasks never depends on the number of
// threads, which keeps results identical.
#pragma once
#include <stdatomic.h>

typedef void Task(void *context, int index);

/** The callers of one JavaScript thread. Their work shares its threads, so that it does not crowd the cores. */
typedef struct {
  int busy;
  /** The most threads that it has asked for. */
  int width;
  /** Work in the background that has not ended. */
  atomic_int pending;
} Team;

/** The threads that a call may use, its own included. */
typedef struct {
  Team *team;
  int count;
} Threads;

typedef struct Work {
  Threads threads;
  Task *task;
  void *context;
  int count;
  /** For work in the background: called last, and may have the work freed. */
  void (*on_done)(void *context);
  int claimed;
  atomic_int unfinished;
  struct Work *next;
} Work;

/** Runs tasks 0 … count − 1, on this thread and on those that are free. */
void parallel_for(Threads threads, Task *task, void *context, int count);

/** Runs a task on this thread, which counts as one of the team's meanwhile. */
void run_here(Threads threads, Task *task, void *context);

/** Hands work of one task to the pool. */
void run_in_background(Work *work);

/** Waits for the team's work in the background. Its threads stay for later teams. */
void close_team(Team *team);
