/* Usage: estimate URL SOURCE TARGET. Uploads two files of points and prints the JSON reply.
 * Build it with: cc estimate.c $(pkg-config --cflags --libs libcurl) -o estimate */
#include <curl/curl.h>
#include <stdio.h>
#include <stdlib.h>

static CURLcode attach(curl_mime *form, const char *name, const char *path)
{
    curl_mimepart *part = curl_mime_addpart(form);
    curl_mime_name(part, name);
    return curl_mime_filedata(part, path);
}

static CURLcode post(CURL *curl, const char *base, curl_mime *form)
{
    char url[1024];
    snprintf(url, sizeof url, "%s/v1/estimate", base);
    curl_easy_setopt(curl, CURLOPT_URL, url);
    curl_easy_setopt(curl, CURLOPT_MIMEPOST, form);
    curl_easy_setopt(curl, CURLOPT_TIMEOUT, 70L);
    if (getenv("HELMERT_TOKEN") != NULL) {
        curl_easy_setopt(curl, CURLOPT_HTTPAUTH, CURLAUTH_BEARER);
        curl_easy_setopt(curl, CURLOPT_XOAUTH2_BEARER, getenv("HELMERT_TOKEN"));
    }
    return curl_easy_perform(curl); /* which writes the reply to standard output */
}

int main(int argc, char **argv)
{
    if (argc != 4) {
        fputs("Usage: estimate URL SOURCE TARGET\n", stderr);
        return 2;
    }
    CURL *curl = curl_easy_init();
    curl_mime *form = curl_mime_init(curl);
    CURLcode code = attach(form, "source", argv[2]);
    code = code ? code : attach(form, "target", argv[3]);
    code = code ? code : post(curl, argv[1], form);
    if (code != CURLE_OK) {
        fprintf(stderr, "%s\n", curl_easy_strerror(code));
    }
    long status = 0;
    curl_easy_getinfo(curl, CURLINFO_RESPONSE_CODE, &status);
    curl_easy_cleanup(curl);
    curl_mime_free(form);
    return code == CURLE_OK && status == 200 ? 0 : 1;
}
