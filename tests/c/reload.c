/* Reload, its guard, the state folder, and the log that tells of them. */
#include "check.h"

struct log {
    char text[4096];
};

static void note(void *user, uint32_t level, const char *line)
{
    struct log *log = user;
    size_t used = strlen(log->text);
    CHECK(strchr(line, '\n') == NULL);
    snprintf(log->text + used, sizeof log->text - used, "%u %s\n", (unsigned)level, line);
}

static struct log log_;
static const erec_options OPTIONS = {
    .size = sizeof OPTIONS, .state_folder = "state", .log = note, .log_user = &log_,
};
static char why[1024];

static void answers_outlive_their_tables(void)
{
    erec_gcr *gcr = open_with("datafill", &OPTIONS);
    erec_reader *reader = reader_of(gcr), *idle = reader_of(gcr);
    TEXT(log_.text, "3 generation 1 is in service: 7 cells, 9 references\n");
    const erec_area *lent = ask(erec_resolve, idle, setup_in(2), 0).area;

    edit(NARROW, WIDE);
    OK(erec_reload(gcr, 0, why, sizeof why));
    TEXT(why, "");
    erec_decision decision = ask(erec_resolve, reader, setup_in(2), 0);
    EQUAL(decision.generation, 2);
    OK(erec_area_hold(decision.area));

    edit(WIDE, NARROW);
    OK(erec_reload(gcr, 0, NULL, 0));
    TEXT(cells_of(ask(erec_resolve, reader, setup_in(2), 0).area), "1-1 1-2 1-3");
    OK(erec_reclaim(gcr));
    TEXT(cells_of(lent), "1-1 1-2 1-3");

    erec_close(gcr);
    erec_reader_free(reader);
    erec_reader_free(idle);
    TEXT(cells_of(decision.area), "1-1 1-2 1-3 1-4");
    erec_area_drop(decision.area);
}

static void the_old_tables_stay(void)
{
    erec_gcr *gcr = open_with("datafill", &OPTIONS), *unlogged = open_with("datafill", NULL);
    erec_reader *reader = reader_of(gcr);

    edit(LAST_ENTRY, NULL);
    log_.text[0] = 0;
    EQUAL(erec_reload(unlogged, 0, NULL, 0), EREC_ERR_GUARD);
    TEXT(log_.text, "");
    erec_close(unlogged);
    EQUAL(erec_reload(gcr, 0, why, sizeof why), EREC_ERR_GUARD);
    CONTAINS(why, "cell 1-4 would lose 299");
    CONTAINS(log_.text, "1 reload refused, generation 1 stays in service");
    EQUAL(erec_datafill_status(gcr, why, sizeof why), EREC_ERR_GUARD);
    CONTAINS(why, "cell 1-4 would lose 299");
    EQUAL(ask(erec_resolve, reader, setup_in(4), 0).reference, 10031299);

    OK(erec_reload(gcr, EREC_RELOAD_FORCE, NULL, 0));
    OK(erec_datafill_status(gcr, why, sizeof why));
    TEXT(why, "");
    EQUAL(ask(erec_resolve, reader, setup_in(4), 0).reason, EREC_REASON_NO_ENTRY);

    edit("mcc =", "mmc =");
    EQUAL(erec_reload(gcr, EREC_RELOAD_FORCE, why, sizeof why), EREC_ERR_DATAFILL);
    CONTAINS(why, "datafill:8");
    CHECK(unlink("datafill") == 0);
    EQUAL(erec_reload(gcr, 0, NULL, 0), EREC_ERR_UNREADABLE);
    EQUAL(generation_of(gcr), 2);
    erec_reader_free(reader);
    erec_close(gcr);
}

static void a_restart_on_broken_datafill(void)
{
    erec_gcr *gcr;
    save("datafill", "");
    EQUAL(erec_open("datafill", NULL, &gcr, NULL, 0), EREC_ERR_DATAFILL);

    log_.text[0] = 0;
    OK(erec_open("datafill", &OPTIONS, &gcr, why, sizeof why));
    CONTAINS(why, "datafill");
    CONTAINS(log_.text, "1 SERVING THE LAST GOOD DATAFILL");
    EQUAL(erec_datafill_status(gcr, NULL, 0), EREC_ERR_DATAFILL);
    erec_reader *reader = reader_of(gcr);
    EQUAL(ask(erec_resolve, reader, dispatcher(D1, "5010027299"), 0).outcome, EREC_ACCEPTED);
    erec_reader_free(reader);
    erec_close(gcr);
}

int main(void)
{
    answers_outlive_their_tables();
    the_old_tables_stay();
    a_restart_on_broken_datafill();
}
