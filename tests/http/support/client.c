#include "tests/http/support/client.h"

#include <curl/curl.h>
#include <jansson.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

__attribute__((constructor)) static void start_curl(void)
{
    curl_global_init(CURL_GLOBAL_DEFAULT);
}

static curl_mime *build_form(CURL *curl, const char *const *parts)
{
    curl_mime *form = curl_mime_init(curl);
    for (; *parts != NULL; parts++) {
        const char *value = strchr(*parts, '=') + 1;
        curl_mimepart *part = curl_mime_addpart(form);
        curl_mime_name(part, format_text("%.*s", (int)(value - 1 - *parts), *parts));
        if (value[0] == '@') {
            curl_mime_filedata(part, value + 1);
        } else {
            curl_mime_data(part, value, CURL_ZERO_TERMINATED);
        }
    }
    return form;
}

static void describe(CURL *curl, const test_daemon *daemon, const http_request *request)
{
    curl_easy_setopt(curl, CURLOPT_URL, format_text("%s%s", daemon->url, request->path));
    curl_easy_setopt(curl, CURLOPT_PROXY, "");
    curl_easy_setopt(curl, CURLOPT_NOSIGNAL, 1L);
    curl_easy_setopt(curl, CURLOPT_TIMEOUT, 120L);
    curl_easy_setopt(curl, CURLOPT_PATH_AS_IS, 1L);
    curl_easy_setopt(curl, CURLOPT_CAINFO, request->authority);
    curl_easy_setopt(curl, CURLOPT_CUSTOMREQUEST, request->method);
    curl_easy_setopt(curl, CURLOPT_NOBODY, (long)(request->method && request->method[0] == 'H'));
    if (request->body != NULL) {
        size_t size = request->size ? request->size : strlen(request->body);
        curl_easy_setopt(curl, CURLOPT_POSTFIELDSIZE_LARGE, (curl_off_t)size);
        curl_easy_setopt(curl, CURLOPT_POSTFIELDS, request->body);
    }
}

static http_reply collect(CURL *curl)
{
    http_reply reply = {0};
    char *texts[2] = {NULL, NULL};
    size_t header_size = 0;
    FILE *headers = open_memstream(&texts[0], &header_size);
    FILE *body = open_memstream(&texts[1], &reply.size);
    curl_easy_setopt(curl, CURLOPT_HEADERDATA, headers);
    curl_easy_setopt(curl, CURLOPT_WRITEDATA, body);
    CURLcode code = curl_easy_perform(curl);
    if (code == CURLE_OK) {
        curl_easy_getinfo(curl, CURLINFO_RESPONSE_CODE, &reply.status);
    } else {
        fputs(curl_easy_strerror(code), body);
    }
    fclose(headers);
    fclose(body);
    reply.headers = keep(texts[0]);
    reply.body = keep(texts[1]);
    return reply;
}

http_reply http_perform(const test_daemon *daemon, http_request request)
{
    CURL *curl = curl_easy_init();
    describe(curl, daemon, &request);
    struct curl_slist *headers = NULL;
    for (const char *const *line = request.headers; line != NULL && *line != NULL; line++) {
        headers = curl_slist_append(headers, *line);
    }
    curl_easy_setopt(curl, CURLOPT_HTTPHEADER, headers);
    curl_mime *form = request.form ? build_form(curl, request.form) : NULL;
    if (form != NULL) {
        curl_easy_setopt(curl, CURLOPT_MIMEPOST, form);
    }
    http_reply reply = collect(curl);
    curl_easy_cleanup(curl);
    curl_mime_free(form);
    curl_slist_free_all(headers);
    return reply;
}

const char *http_header(http_reply reply, const char *name)
{
    const char *line = strcasestr(reply.headers, format_text("\r\n%s: ", name));
    const char *value = line ? line + strlen(name) + 4 : "";
    return format_text("%.*s", (int)strcspn(value, "\r"), value);
}

double json_number_at(const char *text, const char *path)
{
    json_t *root = json_loads(text, 0, NULL);
    json_t *value = root;
    char *names = keep(strdup(path));
    for (const char *name = strsep(&names, "."); name != NULL; name = strsep(&names, ".")) {
        value = json_object_get(value, name);
    }
    double number = json_is_number(value) ? json_number_value(value) : NAN;
    json_decref(root);
    return number;
}

void assert_problem(http_reply reply, long status, const char *code)
{
    assert_contains(reply.body, format_text("\"%s\"", code));
    assert_int_equal(reply.status, status);
    assert_near(json_number_at(reply.body, "status"), (double)status, 0);
    assert_string_equal(http_header(reply, "Content-Type"), "application/problem+json");
    assert_string_equal(http_header(reply, "Retry-After"), status == 503 ? "1" : "");
    assert_string_not_equal(http_header(reply, "X-Request-Id"), "");
}

const char *istanbul(void)
{
    return keep(read_file(ISTANBUL_FILE, NULL));
}

/* Kanatani and Niitsuma's J, with the covariances in square metres. */
void assert_istanbul(http_reply reply)
{
    assert_contains(reply.body, "\"transform\"");
    assert_int_equal(reply.status, 200);
    assert_near(json_number_at(reply.body, "statistics.cost"), 640.922, 0.001);
}

static void write_point(FILE *out, size_t id, double scale, double noise)
{
    double i = (double)id;
    fprintf(out, "{\"id\":\"P%zu\",\"position\":[%.6f,%.6f,%.6f]}", id,
            scale * 100 * sin(i) + noise * sin(7.7 * i), scale * 100 * cos(2.3 * i),
            scale * 100 * sin(5.1 * i));
}

const char *generated_lists(size_t count)
{
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    for (size_t i = 0; i < count; i++) {
        fputs(i == 0 ? "{\"source\":[" : ",", out);
        write_point(out, i, 1, 0);
    }
    for (size_t i = 0; i < count; i++) {
        fputs(i == 0 ? "],\"target\":[" : ",", out);
        write_point(out, count - 1 - i, 2, 1e-3);
    }
    fputs("]}", out);
    fclose(out);
    return keep(text);
}
