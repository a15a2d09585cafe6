#include "threads.h"

#include <pthread.h>
#include <sched.h>
#include <stdbool.h>
#include <stddef.h>

/** Looks before a thread sleeps: some 100 µs, which outlasts the gap between two passes. Waking is slow. */
enum { SPINS = 4000, STACK_BYTES = 1 << 21 };

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t news = PTHREAD_COND_INITIALIZER;
static atomic_uint epoch;
/** The work that has unclaimed tasks, oldest first. */
static Work *queue;
static int spawned, wanted;

static void relax(void) {
#if defined(__x86_64__)
  __builtin_ia32_pause();
#else
  __asm__ volatile("isb");
#endif
}

static void announce(void) {
  epoch++;
  pthread_cond_broadcast(&news);
}

/** Holds the lock before and after, but not during the task. */
static void run_next_task(Work *work) {
  const int index = work->claimed++;
  if (work->claimed == work->count) {
    Work **link = &queue;
    while (*link != work) link = &(*link)->next;
    *link = work->next;
  }
  pthread_mutex_unlock(&lock);
  work->task(work->context, index);
  pthread_mutex_lock(&lock);
}

static void await_news(void) {
  const unsigned seen = epoch;
  pthread_mutex_unlock(&lock);
  for (int spin = 0; spin < SPINS && epoch == seen; spin++) relax();
  pthread_mutex_lock(&lock);
  while (epoch == seen) pthread_cond_wait(&news, &lock);
}

static void *serve(void *unused) {
  pthread_mutex_lock(&lock);
  for (;;) {
    Work *work = queue;
    while (work && work->threads.team->busy >= work->threads.count) work = work->next;
    if (!work) {
      await_news();
      continue;
    }
    Team *team = work->threads.team;
    team->busy++;
    run_next_task(work);
    team->busy--;
    if (work->on_done) {
      work->on_done(work->context);
      team->pending--;
    } else {
      work->unfinished--;
    }
  }
  return unused;
}

/** A thread that cannot start takes no task, and the others do its share. */
static void hire(Threads threads) {
  if (threads.count > threads.team->width) {
    wanted += threads.count - threads.team->width;
    threads.team->width = threads.count;
  }
  if (spawned >= wanted) return;
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, STACK_BYTES);
  pthread_attr_setdetachstate(&attributes, PTHREAD_CREATE_DETACHED);
  for (pthread_t thread; spawned < wanted && !pthread_create(&thread, &attributes, serve, NULL);) spawned++;
  pthread_attr_destroy(&attributes);
}

static void post(Work *work) {
  Work **link = &queue;
  while (*link) link = &(*link)->next;
  *link = work;
  announce();
}

void parallel_for(Threads threads, Task *task, void *context, int count) {
  if (threads.count == 1 || count <= 1) {
    for (int index = 0; index < count; index++) task(context, index);
    return;
  }
  Work work = {.threads = threads, .task = task, .context = context, .count = count, .unfinished = count};
  pthread_mutex_lock(&lock);
  hire(threads);
  post(&work);
  for (; work.claimed < count; work.unfinished--) run_next_task(&work);
  pthread_mutex_unlock(&lock);
  for (int spin = 0; work.unfinished > 0; spin += spin < SPINS) spin < SPINS ? relax() : (void)sched_yield();
}

void run_here(Threads threads, Task *task, void *context) {
  pthread_mutex_lock(&lock);
  threads.team->busy++;
  pthread_mutex_unlock(&lock);
  task(context, 0);
  pthread_mutex_lock(&lock);
  threads.team->busy--;
  if (queue) announce();
  pthread_mutex_unlock(&lock);
}

void run_in_background(Work *work) {
  pthread_mutex_lock(&lock);
  hire(work->threads);
  const bool has_threads = spawned > 0;
  if (has_threads) {
    work->threads.team->pending++;
    post(work);
  }
  pthread_mutex_unlock(&lock);
  if (has_threads) return;
  work->task(work->context, 0);
  work->on_done(work->context);
}

void close_team(Team *team) {
  while (team->pending > 0) sched_yield();
  pthread_mutex_lock(&lock);
  wanted -= team->width;
  pthread_mutex_unlock(&lock);
}
