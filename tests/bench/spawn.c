/*
 * bench-spawn KEYFILE...: what confinement adds to the start of each player. It runs /bin/true with
 * and without the player's rights, by turns, and prints the medians of the time until it has
 * exited.
 */
#include <stdio.h>
#include <stdlib.h>

#include "common/report.h"
#include "daemon/supervisor/sandbox/grant.h"

enum {
    ROUNDS = 201,
    PATIENCE_MS = 10000,
};

static double time_one(const PlayerInfo *player)
{
    gint64 start = g_get_monotonic_time();
    RodaChildSpec spec = {(const char *[]){"/bin/true", NULL}};
    g_autoptr(GError) error = NULL;
    g_autoptr(Need) need = need_new("file:///bin/true", NULL, NULL, NULL);
    g_autoptr(Grant) grant = player ? grant_new(player, need) : NULL;
    g_autoptr(RodaChild) child = grant ? grant_spawn(grant, &spec, NULL, NULL, &error)
                                       : roda_child_spawn(&spec, NULL, NULL, &error);
    if (!child || !roda_child_wait(child, PATIENCE_MS)) {
        roda_print_error("%s", error ? error->message : "the child does not end");
        exit(EXIT_FAILURE);
    }
    return (double)(g_get_monotonic_time() - start) / G_TIME_SPAN_MILLISECOND;
}

static int compare(const void *left, const void *right)
{
    return (*(const double *)left > *(const double *)right) -
           (*(const double *)left < *(const double *)right);
}

static double median(double *times)
{
    qsort(times, ROUNDS, sizeof *times, compare);
    return times[ROUNDS / 2];
}

int main(int argc, char **argv)
{
    for (int i = 1; i < argc; i++) {
        g_autoptr(GError) error = NULL;
        g_autoptr(PlayerInfo) player = player_info_load(argv[i], &error);
        if (!player) {
            roda_report(argv[i], "error", "%s", error->message);
            return EXIT_FAILURE;
        }
        double bare[ROUNDS], confined[ROUNDS];
        for (int round = 0; round < ROUNDS; round++) {
            bare[round] = time_one(NULL);
            confined[round] = time_one(player);
        }
        printf("%s: %.2f ms, and %.2f ms confined\n", player->name, median(bare), median(confined));
    }
    return EXIT_SUCCESS;
}
