#include "apps/web/page.h"

#include "apps/web/server.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

struct page {
    struct site site;
    int listener; /* -1 once the server has it */
    struct server *server;
};

static bool start(struct page *page, const struct page_settings *settings, struct error *error)
{
    struct site *site = &page->site;
    if (!web_address_parse(settings->address, &site->address, error) ||
        !tiles_configure(&site->tiles, settings->tiles, error)) {
        return false;
    }
    if (settings->certificate_path != NULL &&
        !credentials_read(&site->credentials, settings->certificate_path, settings->key_path,
                          error)) {
        return false;
    }
    page->listener = web_address_listen(&site->address, error);
    return page->listener >= 0;
}

struct page *page_create(const struct page_settings *settings, const struct page_subject *subject,
                         struct error *error)
{
    struct page *page = calloc(1, sizeof *page);
    if (page == NULL) {
        fail(error, "out of memory");
        return NULL;
    }
    page->listener = -1;
    page->site.subject = *subject;
    if (!start(page, settings, error)) {
        page_destroy(page);
        return NULL;
    }
    return page;
}

bool page_serve(struct page *page, struct error *error)
{
    page->server = server_start(page->listener, &page->site, error);
    page->listener = -1;
    if (page->server == NULL) {
        return false;
    }
    const struct web_address *address = &page->site.address;
    const bool is_ipv6 = strchr(address->host, ':') != NULL;
    notice("the page is at %s://%s%s%s:%u/%s",
           page->site.credentials.key != NULL ? "https" : "http", is_ipv6 ? "[" : "", address->host,
           is_ipv6 ? "]" : "", address->port,
           address->is_loopback ? "" : " and anyone on the network can read it");
    return true;
}

void page_destroy(struct page *page)
{
    if (page != NULL) {
        if (page->listener >= 0) {
            close(page->listener);
        }
        server_stop(page->server);
        tiles_close(&page->site.tiles);
        credentials_free(&page->site.credentials);
        free(page);
    }
}
