/* Arguments, logging, signals and the select loop. */
#include <getopt.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/signalfd.h>

#include <osmocom/core/application.h>
#include <osmocom/core/select.h>
#include <osmocom/core/talloc.h>
#include <osmocom/core/utils.h>

#include "host.h"

static const char usage[] =
	"usage: msc-host [OPTION]... DATAFILL [IMSI:TMSI:GROUP,GROUP...]...\n"
	"Answers group call set-ups, one BSSAP message in each UDP datagram on 127.0.0.1.\n"
	"A datagram may also be a line: start NUMBER, stop NUMBER, calls, route ADDRESS PORT,\n"
	"dial CALLING CALLED, or dtmf CALLING CALLED TONES. SIGHUP reloads the datafill.\n"
	"\n"
	"  -p, --port PORT      default: any free one, which is logged\n"
	"  -m, --msc NAME       the MSC to serve\n"
	"  -s, --state FOLDER   where to keep the last good datafill\n"
	"  -l, --lease MS       how long a call lasts without a refresh; default 30000\n"
	"  -h, --help\n";

static const struct log_info_cat categories[] = {
	[DA] = { .name = "DA", .description = "A interface", .enabled = 1, .loglevel = LOGL_INFO },
	[DCALL] = { .name = "DCALL", .description = "Call control", .enabled = 1, .loglevel = LOGL_INFO },
	[DGCR] = { .name = "DGCR", .description = "Group Call Register", .enabled = 1, .loglevel = LOGL_INFO },
	[DAUDIT] = { .name = "DAUDIT", .description = "Audit trail", .enabled = 1, .loglevel = LOGL_INFO },
};

static const struct log_info log_info = { .cat = categories, .num_cat = ARRAY_SIZE(categories) };

struct config {
	const char *datafill;
	erec_options options;
	uint16_t port;
};

static int number(const char *what, int least, int most)
{
	int value;
	if (osmo_str_to_int(&value, optarg, 10, least, most) < 0) {
		fprintf(stderr, "msc-host: %s is %d to %d, not '%s'\n", what, least, most, optarg);
		exit(2);
	}
	return value;
}

/* Leaves optind at the first subscriber. */
static struct config read_arguments(int argc, char **argv)
{
	static const struct option options[] = {
		{ "port", required_argument, NULL, 'p' },  { "msc", required_argument, NULL, 'm' },
		{ "state", required_argument, NULL, 's' }, { "lease", required_argument, NULL, 'l' },
		{ "help", no_argument, NULL, 'h' },        { 0 },
	};
	struct config config = { .options = { .size = sizeof(erec_options), .lease_ms = 30000 } };

	for (int option; (option = getopt_long(argc, argv, "p:m:s:l:h", options, NULL)) != -1;) {
		switch (option) {
		case 'p':
			config.port = number("the port", 0, 65535);
			break;
		case 'm':
			config.options.msc = optarg;
			break;
		case 's':
			config.options.state_folder = optarg;
			break;
		case 'l':
			config.options.lease_ms = number("the lease", 100, 3600000);
			break;
		case 'h':
			fputs(usage, stdout);
			exit(0);
		default:
			exit(2);
		}
	}
	if (optind == argc) {
		fputs(usage, stderr);
		exit(2);
	}
	config.datafill = argv[optind++];
	return config;
}

static void start_logging(void *ctx)
{
	osmo_init_logging2(ctx, &log_info);
	log_set_use_color(osmo_stderr_target, 0);
	log_set_print_filename2(osmo_stderr_target, LOG_FILENAME_NONE);
	log_set_print_category_hex(osmo_stderr_target, 0);
	log_set_print_category(osmo_stderr_target, 1);
	log_set_print_level(osmo_stderr_target, 1);
}

static bool stopping;

static void on_signal(struct osmo_signalfd *osfd, const struct signalfd_siginfo *info)
{
	if (info->ssi_signo == SIGHUP)
		gcr_reload();
	else
		stopping = true;
}

static bool take_signals(void *ctx)
{
	sigset_t signals;
	sigemptyset(&signals);
	sigaddset(&signals, SIGINT);
	sigaddset(&signals, SIGTERM);
	sigaddset(&signals, SIGHUP);
	return sigprocmask(SIG_BLOCK, &signals, NULL) == 0 && osmo_signalfd_setup(ctx, signals, on_signal, NULL);
}

int main(int argc, char **argv)
{
	struct config config = read_arguments(argc, argv);
	void *ctx = talloc_named_const(NULL, 0, "msc-host");

	start_logging(ctx);
	if (!take_signals(ctx) || !gcr_open(config.datafill, config.options))
		return 2;

	bool ready = true;
	for (int i = optind; ready && i < argc; i++)
		ready = gcr_add_subscriber(argv[i]);
	ready = ready && a_listen(config.port) == 0;

	while (ready && !stopping)
		osmo_select_main(0);

	if (ready)
		a_close();
	gcr_close();
	return ready ? 0 : 2;
}
