/* For a build without the page. --web is still known, so that its refusal can say why. */
#include "apps/web/page.h"

struct page *page_create(const struct page_settings *settings, const struct page_subject *subject,
                         struct error *error)
{
    (void)settings, (void)subject;
    fail(error, "--web: this rx406 was built without the page; build it with -DRX406_WEB=ON");
    return NULL;
}

bool page_serve(struct page *page, struct error *error)
{
    (void)page, (void)error;
    return false;
}

void page_destroy(struct page *page)
{
    (void)page;
}
