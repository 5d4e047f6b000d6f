/* Only the main thread takes signals. They are blocked before any library starts a thread, and
 * stay so until one of these is called; so start all threads first. */
#ifndef SERVER_BASE_SIGNALS_H
#define SERVER_BASE_SIGNALS_H

#include <stdbool.h>

/* Signals end the program as they end any other. */
void signals_allow(void);

/* The first SIGTERM or SIGINT asks for a stop, and the second ends the program at once. */
void signals_catch(void);
bool signals_stop_requested(void);
/* Whether SIGHUP has come since this last returned true. */
bool signals_take_reload_request(void);

#endif
