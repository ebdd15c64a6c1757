/* A BSC for msc-host, whose messages libosmocore wraps.
 *
 *     bsc [PORT]
 *
 * Each line of input is a connection, 0 to 9, and a command:
 *
 *     0 complete LAC-CI HEX    COMPLETE LAYER 3 INFORMATION, from network 204-21
 *                              unless the cell is MCC-MNC-LAC-CI
 *     0 dtap HEX
 *     0 clear                  CLEAR REQUEST
 *     0 raw HEX
 *     0 say LINE               a line for the console
 *     0 to PORT                talks to the msc-host on that port from now on
 *     0 port                   prints the connection's own port
 *     0 receive                prints the next message in hex
 */
#include <netinet/in.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>

#include <osmocom/core/msgb.h>
#include <osmocom/core/socket.h>
#include <osmocom/core/utils.h>
#include <osmocom/gsm/gsm0808.h>

static void must(bool holds, const char *otherwise)
{
	if (!holds) {
		fprintf(stderr, "bsc: %s\n", otherwise);
		exit(1);
	}
}

static struct msgb *from_hex(const char *hex)
{
	struct msgb *msg = msgb_alloc(512, "layer 3");
	int len = osmo_hexparse(hex, msg->data, 255);
	must(len >= 0, "bad hex");
	msg->l3h = msgb_put(msg, len);
	return msg;
}

static struct msgb *wrap(const char *command)
{
	struct osmo_cell_global_id cell = { .lai.plmn = { .mcc = 204, .mnc = 21 } };
	struct msgb *layer3, *msg;
	char hex[511];

	if (strcmp(command, "clear") == 0)
		return gsm0808_create_clear_rqst(GSM0808_CAUSE_RADIO_INTERFACE_FAILURE);
	if (osmo_str_startswith(command, "say "))
		return from_hex(osmo_hexdump_nospc((const uint8_t *)command + 4, strlen(command + 4)));
	if (sscanf(command, "raw %510s", hex) == 1)
		return from_hex(hex);
	if (sscanf(command, "dtap %510s", hex) == 1) {
		msg = gsm0808_create_dtap(layer3 = from_hex(hex), 0);
	} else {
		must(sscanf(command, "complete %hu-%hu %510[0-9a-f]", &cell.lai.lac, &cell.cell_identity, hex) == 3 ||
		     sscanf(command, "complete %hu-%hu-%hu-%hu %510s", &cell.lai.plmn.mcc, &cell.lai.plmn.mnc,
			    &cell.lai.lac, &cell.cell_identity, hex) == 5,
		     "unknown command");
		msg = gsm0808_create_layer3_2(layer3 = from_hex(hex), &cell, NULL);
	}
	msgb_free(layer3);
	return msg;
}

static void receive(int fd)
{
	uint8_t data[512];
	must(poll(&(struct pollfd){ .fd = fd, .events = POLLIN }, 1, 60000) == 1, "no answer");
	ssize_t len = recv(fd, data, sizeof data, 0);
	must(len > 0, "msc-host is not listening");
	puts(osmo_hexdump_nospc(data, len));
}

static void talk_to(int fd, const char *port)
{
	struct sockaddr_in to = { .sin_family = AF_INET, .sin_port = htons(atoi(port)),
				  .sin_addr.s_addr = htonl(INADDR_LOOPBACK) };
	must(connect(fd, (struct sockaddr *)&to, sizeof to) == 0, "bad port");
}

int main(int argc, char **argv)
{
	int fds[10];
	unsigned conn;
	char command[600], port[6];

	must(argc <= 2, "usage: bsc [PORT]");
	setlinebuf(stdout);
	for (size_t i = 0; i < ARRAY_SIZE(fds); i++) {
		fds[i] = osmo_sock_init(AF_INET, SOCK_DGRAM, IPPROTO_UDP, "127.0.0.1", 0, OSMO_SOCK_F_BIND);
		must(fds[i] >= 0, "no socket");
		if (argc == 2)
			talk_to(fds[i], argv[1]);
	}
	while (scanf("%1u %599[^\n]", &conn, command) == 2) {
		if (strcmp(command, "receive") == 0) {
			receive(fds[conn]);
		} else if (strcmp(command, "port") == 0) {
			must(osmo_sock_get_local_ip_port(fds[conn], port, sizeof port) == 0, "no port");
			puts(port);
		} else if (sscanf(command, "to %5s", port) == 1) {
			talk_to(fds[conn], port);
		} else {
			struct msgb *msg = wrap(command);
			must(send(fds[conn], msg->data, msg->len, 0) >= 0, "msc-host is not listening");
			msgb_free(msg);
		}
	}
	must(feof(stdin), "a line starts with a connection, 0 to 9");
}
