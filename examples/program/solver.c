/* A solver for `uflp` that depotbench runs as an outside program. It opens or closes random
 * sites, and keeps what does not cost more.
 *
 *     cc -O2 -o solver solver.c
 *     ./solver INSTANCE SECONDS SEED
 */
#define _XOPEN_SOURCE 700
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static int customers, sites;
static double *fixed_cost, *cost; /* cost[customer * sites + site] */

static void fail(const char *what, const char *why) {
    fprintf(stderr, "%s: %s\n", what, why);
    exit(1);
}

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + 1e-9 * time.tv_nsec;
}

static char *read_file(const char *path) {
    FILE *file = fopen(path, "rb");
    char *text = NULL;
    size_t size = 0;
    if (!file || getdelim(&text, &size, '\0', file) < 0) fail(path, "cannot be read");
    fclose(file);
    return text;
}

/* The numbers of a field, row after row. A null cost, a pair that cannot be used, is infinite.
 * This is enough for the files that depotbench writes; a larger program would use a library. */
static double *read_field(char *text, const char *key, int *count) {
    char *at = strstr(text, key);
    double *values = NULL;
    int depth = 0, room = 0;
    if (!at) fail(key, "the instance has no such field");
    at = strchr(at, '[');
    *count = 0;
    do {
        if (strchr("[], \n", *at)) {
            depth += (*at == '[') - (*at == ']');
            at++;
            continue;
        }
        if (*count == room) values = realloc(values, (room = 2 * room + 64) * sizeof *values);
        values[(*count)++] = *at == 'n' ? (at += strlen("null"), INFINITY) : strtod(at, &at);
    } while (depth > 0);
    return values;
}

/* The cheapest open site for a customer, or -1. */
static int nearest(const char *open, int customer) {
    const double *row = cost + (size_t)customer * sites;
    int best = -1;
    for (int site = 0; site < sites; site++)
        if (open[site] && (best < 0 || row[site] < row[best])) best = site;
    return best;
}

static double serving_cost(const char *open) {
    double total = 0;
    for (int customer = 0; customer < customers; customer++) {
        int site = nearest(open, customer);
        total += site < 0 ? INFINITY : cost[(size_t)customer * sites + site];
    }
    return total;
}

static double objective(const char *open) {
    double total = serving_cost(open);
    for (int site = 0; site < sites; site++) total += open[site] * fixed_cost[site];
    return total;
}

static void print_solution(const char *open) {
    printf("{\"solution\": {\"open\": [");
    for (int site = 0, printed = 0; site < sites; site++)
        if (open[site]) printf("%s%d", printed++ ? ", " : "", site);
    printf("], \"primary\": [");
    for (int customer = 0; customer < customers; customer++)
        printf("%s%d", customer ? ", " : "", nearest(open, customer));
    printf("]}}\n");
    fflush(stdout); /* A line is timed when it arrives, so it must not wait in a buffer. */
}

int main(int argc, char **argv) {
    if (argc != 4) fail("usage", "solver INSTANCE SECONDS SEED");
    double deadline = now() + atof(argv[2]);
    srand48(atol(argv[3]));

    char *text = read_file(argv[1]);
    int cells;
    fixed_cost = read_field(text, "\"fixed_cost\":", &sites);
    cost = read_field(text, "\"cost\":", &cells);
    customers = cells / sites;

    char *open = memset(malloc(sites), 1, sites);
    double best = objective(open);
    print_solution(open);
    /* No solution serves the customers for less than with every site open. */
    printf("{\"bound\": %.17g}\n", serving_cost(open));
    fflush(stdout);

    while (now() < deadline) {
        int first = lrand48() % sites, second = lrand48() % sites, both = lrand48() % 2;
        open[first] ^= 1, open[second] ^= both;
        double value = objective(open);
        if (value < best) print_solution(open);
        if (value <= best) best = value;
        else open[first] ^= 1, open[second] ^= both;
    }
    return 0;
}
