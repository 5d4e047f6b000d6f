/* The readable reports that the command line prints. Each writes to call->out. */
#ifndef API_REPORT_REPORT_H
#define API_REPORT_REPORT_H

#include "api/core/call.h"

/* For a reply made by api_reply_result. */
void api_report_fit(api_call *call);
/* The same, with the transform printed in a way of the route's own. */
void api_report_fit_as(api_call *call, void (*print)(api_call *, const helmert_transform *));

/* For a route whose `state` is a helmert_transform. */
void api_report_transform(api_call *call);

/* The parts that reports are made of. */
void api_report_parameters(api_call *call, const helmert_transform *transform);
/* The shifts at the control's centre, if the reply has that form. */
void api_report_molodensky_badekas(api_call *call);
void api_report_global_test(api_call *call);
void api_report_proj(api_call *call);
void api_report_warnings(api_call *call);
/* Users' text, safe for a terminal and padded to `width` characters. */
void api_report_text(api_call *call, const char *text, int width);
/* A space and a number; a dash if it is not finite. What rounds to nothing has no sign. */
void api_report_fixed(api_call *call, double value, int width, int decimals);
/* A number from the reply; NaN if it is null or absent. */
double api_report_number(const json_t *object, const char *name);

#endif
