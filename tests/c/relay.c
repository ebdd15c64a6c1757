/* One call across two MSCs: started at the relay, anchored at the other. */
#include "check.h"

static const char DATAFILL[] =
    "network = { mcc = 204, mnc = 21 }\n"
    "msc = [{ name = 'west', address = '31840001' }, { name = 'east', address = '31840002' }]\n"
    "cell = [{ id = '1-1', msc = 'west', bsc = 'w1' }, { id = '1-2', msc = 'east', bsc = 'e1' },\n"
    "        { id = '1-3', msc = 'east', bsc = 'e2' }, { id = '1-4', msc = 'east', bsc = 'e1' }]\n"
    "[[call]]\n"
    "area = '10027'\ngroup = 299\nsector = 7\nanchor = 'west'\nno_activity_s = 60\n"
    "origins = ['1-2']\ncells = ['1-1', '1-2', '1-3', '1-4']\n";

static erec_reader *serve(const char *msc)
{
    erec_options options = { .size = sizeof options, .msc = msc, .initial_talker_ms = 100 };
    erec_gcr *gcr = open_with("datafill", &options);
    erec_reader *reader = reader_of(gcr);
    erec_close(gcr); /* A reader outlives its register. */
    return reader;
}

static void has_bsc(const erec_area *area, size_t index, const char *name, const char *cells)
{
    erec_bsc bsc = { .size = sizeof bsc };
    OK(erec_area_bsc(area, index, &bsc));
    TEXT(bsc.name, name);
    TEXT(cell_text(bsc.cells, bsc.cell_count), cells);
}

int main(void)
{
    save("datafill", DATAFILL);
    erec_reader *anchor = serve("west"), *relay = serve("east");

    /* The first set-up is lost on its way to the anchor, and blocks the area only briefly. */
    EQUAL(ask(erec_setup, relay, setup_in(2), 0).outcome, EREC_ACCEPTED);
    EQUAL(ask(erec_setup, relay, setup_in(2), 50).reason, EREC_REASON_ONGOING);
    erec_decision talker = ask(erec_setup, relay, setup_in(2), 200);
    EQUAL(talker.outcome, EREC_ACCEPTED);

    erec_area_info info = { .size = sizeof info };
    OK(erec_area_get(talker.area, &info));
    TEXT(info.anchor, "west");
    TEXT(info.anchor_address, "31840001");

    erec_decision started = ask(erec_setup, anchor, dispatcher(info.number, info.number), 210);
    EQUAL(started.outcome, EREC_ACCEPTED);
    TEXT(caller_text(started.caller, EREC_CALLER_RELAY), "");
    OK(erec_area_get(started.area, &info));
    CHECK(!info.anchor && info.bsc_count == 1 && info.relay_count == 1 && info.no_activity_s == 60);
    has_bsc(started.area, 0, "w1", "1-1");
    erec_peer peer = { .size = sizeof peer };
    OK(erec_area_relay(started.area, 0, &peer));
    TEXT(peer.name, "east");
    TEXT(peer.number, "31840002");

    erec_decision prepared = { .size = sizeof prepared };
    OK(erec_prepare(relay, EREC_VGCS, started.reference, 220, &prepared));
    EQUAL(prepared.outcome, EREC_ACCEPTED);
    EQUAL(prepared.operation, EREC_OPERATION_PREPARE);
    TEXT(caller_text(prepared.caller, EREC_CALLER_IMSI), DRIVER);
    TEXT(cell_text(&prepared.cell, 1), "1-2");
    has_bsc(prepared.area, 0, "e1", "1-2 1-4");
    has_bsc(prepared.area, 1, "e2", "1-3");
    EQUAL(erec_refresh(relay, talker.call, 230), EREC_ERR_NOT_FOUND);
    OK(erec_refresh(relay, prepared.call, 230));

    erec_options unknown = { .size = sizeof unknown, .msc = "north" };
    erec_gcr *gcr;
    char why[256];
    EQUAL(erec_open("datafill", &unknown, &gcr, why, sizeof why), EREC_ERR_DATAFILL);
    CONTAINS(why, "north");
    erec_reader_free(anchor);
    erec_reader_free(relay);
}
