#include "apps/station/advice/explainer.h"

#include "apps/station/advice/diagnosis.h"
#include "apps/station/advice/stages_page.h"
#include "util/file.h"
#include "util/xml.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

/* Noise alone gives about one bare candidate a second, and must not crowd the bursts out. */
enum { MAX_PAGES = 1000, MAX_BARE_PAGES = 200 };

#define NEAR_S 1.0

bool explainer_open(struct explainer *explainer, const char *folder, struct error *error)
{
    explainer->folder = expand_home(folder);
    struct path inside = path_in(explainer->folder.text, "");
    make_parent_directories(inside.text, 0777);
    return access(inside.text, W_OK) == 0 ||
           fail(error, "--explain: cannot write in %s: %s", folder, strerror(errno));
}

/* Frees the page. */
static void save(struct explainer *explainer, const char *name, struct buffer *page)
{
    struct error error;
    if (!explainer->failed &&
        !file_replace(path_in(explainer->folder.text, name).text, page, &error)) {
        notice("--explain: %s", error.text);
        explainer->failed = true;
    }
    buffer_free(page);
}

static void explain(void *context, const struct intake *intake, const struct candidate *candidate)
{
    struct explainer *explainer = context;
    const bool is_bare = candidate->stage < STAGE_DEMODULATED;
    if (fabs(candidate->offset_s - intake->settings->explained_s) > NEAR_S) {
        return;
    }
    if (explainer->pages == MAX_PAGES || (is_bare && explainer->bare_pages == MAX_BARE_PAGES)) {
        explainer->left_out++;
        return;
    }
    explainer->bare_pages += is_bare;
    char name[NAME_MAX];
    snprintf(name, sizeof name, "%04zu_%s_%.3fs_%s.html", ++explainer->pages,
             generation_names[candidate->generation], candidate->offset_s,
             candidate->accepted ? "accepted" : rejection_names[candidate->rejection]);
    struct buffer account = {0};
    struct buffer page = {0};
    describe_candidate(&account, intake, candidate);
    stages_page(&page, candidate, intake->stream.name, buffer_text(&account));
    save(explainer, name, &page);
    buffer_printf(&explainer->index, "<li><a href='%s'>", name);
    xml_element(&explainer->index, is_bare ? "span" : "b", buffer_text(&account));
    buffer_puts(&explainer->index, "</a></li>\n");
    buffer_free(&account);
}

struct tap explainer_tap(struct explainer *explainer)
{
    return (struct tap){explainer, .candidate = explain};
}

bool explainer_finish(struct explainer *explainer)
{
    struct buffer page = {0};
    stages_page_begin(&page, "Candidates");
    buffer_printf(&page, "<p>%s</p><ol>\n%s</ol>" STAGES_PAGE_END,
                  explainer->pages > 0 ? "Those in bold came as far as bits."
                                       : "The search found nothing that might be a burst.",
                  buffer_text(&explainer->index));
    save(explainer, "index.html", &page);
    if (!explainer->failed) {
        notice("--explain: %s lists %zu candidate%s",
               path_in(explainer->folder.text, "index.html").text, explainer->pages,
               explainer->pages == 1 ? "" : "s");
    }
    if (explainer->left_out > 0) {
        notice("--explain: %zu more were left out; choose a moment with --explain-at",
               explainer->left_out);
    }
    return !explainer->failed;
}

void explainer_free(struct explainer *explainer)
{
    buffer_free(&explainer->index);
}
