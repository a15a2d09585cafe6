// Hands the loops to JavaScript, as `{ avx2: { sweep(threads, inBackground, ...arguments) }, … }`.
// A call in the background returns a promise.
#define NAPI_VERSION 8
#include <node_api.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "loops.h"

enum { LEADING_ARGUMENTS = 2, MAX_THREADS = 1024, HUGE_PAGE = 1 << 21 };
static const char MISFIT[] = "The arguments do not fit the native loop.";

/** One for each JavaScript thread. */
typedef struct {
  Team team;
  napi_threadsafe_function settle;
  int unsettled;
} Host;

typedef struct {
  Work work;
  Host *host;
  LoopBody *body;
  Argument arguments[MAX_ARGUMENTS];
  bool fits;
  /** These keep the arrays alive. */
  napi_ref references[MAX_ARGUMENTS];
  napi_deferred deferred;
} Call;

static bool read_argument(napi_env env, napi_value value, char letter, Argument *argument) {
  if (letter == 'n') return napi_get_value_double(env, value, &argument->number) == napi_ok;
  napi_typedarray_type type;
  if (napi_get_typedarray_info(env, value, &type, &argument->length, &argument->data, NULL, NULL) != napi_ok)
    return false;
  argument->kind = type == napi_float32_array ? FLOAT32 : type == napi_float64_array ? FLOAT64 : INT32;
  if (letter == 'v') return argument->kind != INT32 && (uintptr_t)argument->data % ALIGNMENT == 0;
  return type == (letter == 'd' ? napi_float64_array : napi_int32_array);
}

static void run_call(void *context, int index) {
  (void)index;
  Call *call = context;
  call->fits = call->body(call->arguments, call->work.threads);
}

static void report_call(void *context) {
  napi_call_threadsafe_function(((Call *)context)->host->settle, context, napi_tsfn_nonblocking);
}

/** `env` is null when the JavaScript thread is ending. */
static void settle_call(napi_env env, napi_value function, void *context, void *data) {
  (void)function, (void)context;
  Call *call = data;
  if (env) {
    for (int at = 0; at < MAX_ARGUMENTS; at++)
      if (call->references[at]) napi_delete_reference(env, call->references[at]);
    if (--call->host->unsettled == 0) napi_unref_threadsafe_function(env, call->host->settle);
    napi_value value;
    if (call->fits) {
      napi_get_undefined(env, &value);
      napi_resolve_deferred(env, call->deferred, value);
    } else {
      napi_create_string_utf8(env, MISFIT, NAPI_AUTO_LENGTH, &value);
      napi_create_range_error(env, NULL, value, &value);
      napi_reject_deferred(env, call->deferred, value);
    }
  }
  free(call);
}

static napi_value start_call(napi_env env, const Call *read, const napi_value *values) {
  Call *call = malloc(sizeof(Call));
  napi_value promise = NULL;
  if (!call) {
    napi_throw_range_error(env, NULL, "There is no memory for a native call.");
    return NULL;
  }
  *call = *read;
  call->work.context = call;
  napi_create_promise(env, &call->deferred, &promise);
  for (int at = 0; at < MAX_ARGUMENTS; at++)
    if (call->arguments[at].kind != NUMBER) napi_create_reference(env, values[at], 1, &call->references[at]);
  if (call->host->unsettled++ == 0) napi_ref_threadsafe_function(env, call->host->settle);
  run_in_background(&call->work);
  return promise;
}

static napi_value call_loop(napi_env env, napi_callback_info info) {
  napi_value values[LEADING_ARGUMENTS + MAX_ARGUMENTS];
  size_t count = LEADING_ARGUMENTS + MAX_ARGUMENTS;
  Call call = {.work = {.task = run_call, .count = 1, .on_done = report_call}};
  Threads *threads = &call.work.threads;
  bool in_background = false;
  const Loop *loop;
  napi_get_cb_info(env, info, &count, values, NULL, (void **)&loop);
  napi_get_instance_data(env, (void **)&call.host);
  threads->team = &call.host->team;
  napi_get_value_int32(env, values[0], &threads->count);
  napi_get_value_bool(env, values[1], &in_background);
  const char *signature = loop->signature;
  call.fits =
      count == LEADING_ARGUMENTS + strlen(signature) && threads->count >= 1 && threads->count <= MAX_THREADS;
  Kind kind = NUMBER;
  for (int at = 0; call.fits && signature[at]; at++) {
    call.fits = read_argument(env, values[LEADING_ARGUMENTS + at], signature[at], &call.arguments[at]);
    if (signature[at] != 'v') continue;
    call.fits &= kind == NUMBER || kind == call.arguments[at].kind;
    kind = call.arguments[at].kind;
  }
  call.body = kind == FLOAT32 ? loop->float32 : loop->float64;
  call.fits &= call.body != NULL;
  if (call.fits && in_background) return start_call(env, &call, values + LEADING_ARGUMENTS);
  if (call.fits) run_here(*threads, run_call, &call);
  if (!call.fits) napi_throw_range_error(env, NULL, MISFIT);
  return NULL;
}

/** Readies an ArrayBuffer for a state. Returns the bytes from its start to its first aligned address. */
static napi_value prepare_buffer(napi_env env, napi_callback_info info) {
  napi_value value = NULL;
  void *data = NULL;
  size_t bytes = 0;
  napi_get_cb_info(env, info, &(size_t){1}, &value, NULL, NULL);
  napi_get_arraybuffer_info(env, value, &data, &bytes);
#ifdef MADV_HUGEPAGE
  // Touching a large state for the first time in small pages takes as long as several sweeps.
  const size_t skipped = -(uintptr_t)data % HUGE_PAGE;
  if (bytes >= skipped + HUGE_PAGE)
    madvise((char *)data + skipped, (bytes - skipped) / HUGE_PAGE * HUGE_PAGE, MADV_HUGEPAGE);
#endif
  napi_create_uint32(env, -(uintptr_t)data % ALIGNMENT, &value);
  return value;
}

/** A worker's arrays are freed when it ends, so its loops must have ended before. */
static void close_host(void *host) { close_team(&((Host *)host)->team); }

static void free_host(napi_env env, void *host, void *hint) {
  (void)env, (void)hint;
  free(host);
}

static void export_function(napi_env env, napi_value target, const char *name, napi_callback callback,
                            const void *data) {
  napi_value function;
  napi_create_function(env, name, NAPI_AUTO_LENGTH, callback, (void *)data, &function);
  napi_set_named_property(env, target, name, function);
}

NAPI_MODULE_INIT() {
  Host *host = calloc(1, sizeof(Host));
  napi_value name, all;
  napi_create_string_utf8(env, "rydkit", NAPI_AUTO_LENGTH, &name);
  if (!host || napi_create_threadsafe_function(env, NULL, NULL, name, 0, 1, NULL, NULL, NULL, settle_call,
                                               &host->settle)) {
    free(host);
    return NULL;
  }
  napi_unref_threadsafe_function(env, host->settle);
  napi_set_instance_data(env, host, free_host, NULL);
  napi_add_env_cleanup_hook(env, close_host, host);

  InstructionSet sets[MAX_INSTRUCTION_SETS];
  const int count = find_instruction_sets(sets);
  napi_create_object(env, &all);
  for (int set = 0; set < count; set++) {
    napi_value loops;
    napi_create_object(env, &loops);
    for (const Loop *loop = sets[set].loops; loop->name; loop++)
      export_function(env, loops, loop->name, call_loop, loop);
    napi_set_named_property(env, all, sets[set].name, loops);
  }
  napi_set_named_property(env, exports, "instructionSets", all);
  export_function(env, exports, "prepareBuffer", prepare_buffer, NULL);
  return exports;
}
