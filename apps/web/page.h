/* The live page. no_page.c stands in for a build without it. */
#pragma once

#include "apps/web/site.h"
#include "util/error.h"

struct page_settings {
    const char *address; /* [HOST:]PORT; NULL: no page */
    const char *tiles;
    const char *certificate_path; /* NULL: no TLS */
    const char *key_path;         /* NULL: the key is in the same file */
};

struct page;

/* Takes the address, where clients wait until page_serve. Returns NULL on failure. What the
 * settings and the subject point to must outlive the page. */
struct page *page_create(const struct page_settings *settings, const struct page_subject *subject,
                         struct error *error);

bool page_serve(struct page *page, struct error *error);

/* Drops every client, without waiting for any. Accepts NULL. */
void page_destroy(struct page *page);
