/* Versions 1 and 2 of the plugin ABI, written out in C. Loading this shows that the ABI is C
 * and has not drifted; the macros make faulty libraries of it. */
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#ifndef VERSION
#define VERSION 2
#endif
#ifndef ENTRY
#define ENTRY sandflux_plugin
#endif
#ifndef NAME
#define NAME "c"
#endif
#ifndef SAVE
#define SAVE save
#endif
#ifndef TABLE
#define TABLE &table
#endif

typedef struct { const void *data; size_t length; } Array;
typedef struct { void *context; void (*put)(void *, Array, uint64_t, Array); } Sink;
typedef void (*Log)(uint64_t, uint32_t, Array);
typedef struct {
    uint64_t iterations;
    double values[5];
#if VERSION >= 2
    double poured;
#endif
} Report;
typedef struct {
    const void *context;
    double (*at)(const void *, double, double);
    void (*retain)(const void *), (*release)(const void *);
} Height;
typedef struct {
    double time, tau;
    Array source;
    const void *context;
    uint32_t (*source_at)(const void *, double, double *);
} Step;
typedef struct {
    uint64_t id;
    uint32_t log_level, threads, dim;
    Array points, cells, cell_facets, support, initial, boundary;
    double repose, epsilon, r;
    Array solver, options;
#if VERSION >= 2
    const Height *height;
#endif
} Setup;

/* The surface is level, and rises at the speed repose + r. */
typedef struct { size_t cells, corners; double speed, height, support; } State;

static void put(Sink sink, const char *text, const double *values, size_t count) {
    sink.put(sink.context, (Array){text, strlen(text)}, 0, (Array){values, count});
}

static void put_level(Sink sink, const char *name, double value, size_t count) {
    double *values = malloc(count * sizeof(double));
    for (size_t i = 0; i < count; i++) values[i] = value;
    put(sink, name, values, count);
    free(values);
}

static uint32_t describe(Log log, Sink sink) {
    (void)log;
    put(sink, "(name: \"" NAME "\", summary: \"\", dimensions: [2], boundaries: [Open],"
              "pointwise_flux: false, solvers: [], options: [], features: [Signed])", NULL, 0);
    return 0;
}

static uint32_t create(const Setup *setup, void **handle, Sink sink) {
    (void)sink;
    State *state = *handle = malloc(sizeof(State));
    size_t corners = setup->cells.length;
    *state = (State){corners / (setup->dim + 1), corners, setup->repose + setup->r, 0, 0};
#if VERSION >= 2
    if (setup->height) state->support = setup->height->at(setup->height->context, 2, 1);
#endif
    return 0;
}

#if VERSION == 1
static uint32_t step(void *handle, double time, double tau, Array source, Report *report, Sink sink) {
    (void)sink;
    State *state = handle;
    state->height += tau * state->speed;
    *report = (Report){source.length, {1, 2, 3, 4, time}};
    return 0;
}
#else
/* It reports the first moment of the source at the step's end as poured. */
static uint32_t step(void *handle, const Step *step, Report *report, Sink sink) {
    State *state = handle;
    double *moments = malloc(step->source.length * sizeof(double));
    uint32_t status = step->source_at(step->context, step->time + step->tau, moments);
    if (status == 0) {
        state->height += step->tau * state->speed;
        *report = (Report){step->source.length, {1, 2, 3, 4, step->time}, step->tau * moments[0]};
    } else {
        put(sink, "there is no source then", NULL, 0);
    }
    free(moments);
    return status;
}
#endif

static uint32_t solution(void *handle, Sink sink) {
    State *state = handle;
    put_level(sink, "support", state->support, state->cells);
    put_level(sink, "thickness", state->height, state->cells);
    put_level(sink, "flux", 0, 2 * state->corners);
    return 0;
}

static uint32_t save(void *handle, Sink sink) {
    put(sink, "", &((State *)handle)->height, 1);
    return 0;
}

static uint32_t restore(void *handle, Array saved, Sink sink) {
    if (saved.length != 1) {
        put(sink, "the state is one number", NULL, 0);
        return 1;
    }
    ((State *)handle)->height = *(const double *)saved.data;
    return 0;
}

static const struct {
    uint32_t version;
    uint32_t (*describe)(Log, Sink);
    uint32_t (*create)(const Setup *, void **, Sink);
#if VERSION == 1
    uint32_t (*step)(void *, double, double, Array, Report *, Sink);
#else
    uint32_t (*step)(void *, const Step *, Report *, Sink);
#endif
    uint32_t (*solution)(void *, Sink);
    uint32_t (*save)(void *, Sink);
    uint32_t (*restore)(void *, Array, Sink);
    void (*destroy)(void *);
} table = {VERSION, describe, create, step, solution, SAVE, restore, free};

const void *ENTRY(void) { return TABLE; }
