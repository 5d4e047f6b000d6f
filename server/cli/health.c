/* The health check of a container, which has no curl. */
#include <gnutls/gnutls.h>
#include <signal.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "server/base/basics.h"
#include "server/base/signals.h"
#include "server/cli/commands.h"
#include "server/http/sockets.h"

static const char question[] = "GET /healthz HTTP/1.0\r\n\r\n";
static const char healthy[] = "HTTP/1.1 200";

enum {
    TIMEOUT_SECONDS = 3,
    ANSWER_SIZE = 1024
};

static void ask(int socket, char answer[ANSWER_SIZE])
{
    if (send(socket, question, strlen(question), 0) > 0) {
        recv(socket, answer, ANSWER_SIZE, MSG_WAITALL);
    }
}

/* The certificate is not checked: it names the service and not this address, and nothing secret
 * is sent. */
static void ask_over_tls(int socket, char answer[ANSWER_SIZE])
{
    gnutls_certificate_credentials_t credentials = NULL;
    gnutls_session_t session = NULL;
    if (gnutls_certificate_allocate_credentials(&credentials) != 0) {
        return;
    }
    if (gnutls_init(&session, GNUTLS_CLIENT | GNUTLS_NO_TICKETS) == 0) {
        gnutls_set_default_priority(session);
        gnutls_credentials_set(session, GNUTLS_CRD_CERTIFICATE, credentials);
        gnutls_transport_set_int(session, socket);
        if (gnutls_handshake(session) == 0 &&
            gnutls_record_send(session, question, strlen(question)) > 0) {
            gnutls_record_recv(session, answer, ANSWER_SIZE);
        }
        gnutls_deinit(session);
    }
    gnutls_certificate_free_credentials(credentials);
}

int command_health(const command *self, const arguments *given)
{
    (void)self;
    const settings *values = &given->settings;
    signal(SIGPIPE, SIG_IGN);
    signals_allow();
    int socket = socket_connect(socket_local_host(values->host), values->port, TIMEOUT_SECONDS);
    if (socket < 0) {
        return EXIT_FAILURE;
    }
    char answer[ANSWER_SIZE] = "";
    (values->tls_certificate ? ask_over_tls : ask)(socket, answer);
    close(socket);
    if (strncmp(answer, healthy, strlen(healthy)) != 0) {
        complain("Port %zu is open, but /healthz did not answer with 200.", values->port);
        return EXIT_FAILURE;
    }
    return EXIT_SUCCESS;
}
