#include "client/reader/exchange/signature.h"

#include <string.h>

bool tv_signature_parse(tv_signature *signature, const char *text, tv_error *error) {
    if (strlen(text) >= sizeof signature->text)
        return TV_FAIL(error, TV_ERR_LIMIT, "the conditions are over %d bytes long",
                       TV_SIGNATURE_SIZE - 1);
    signature->count = signature->names = 0;
    char *rest = memcpy(signature->text, text, strlen(text) + 1);
    for (char *word; (word = strtok_r(rest, " \t", &rest));) {
        if (signature->count == TV_SIGNATURE_CONDITIONS)
            return TV_FAIL(error, TV_ERR_LIMIT, "a line takes at most %d conditions",
                           TV_SIGNATURE_CONDITIONS);
        tv_match_rule *added = &signature->conditions[signature->count++];
        if (!tv_match_rule_parse(word, added, error))
            return false;
        const tv_selector *subject = &added->subject;
        if (subject->from == TV_FROM_ITEM || subject->from == TV_FROM_ROOT)
            signature->names |= tv_name_bit(subject->text, strcspn(subject->text, "."));
    }
    return true;
}

bool tv_signature_holds(const tv_signature *signature, const tv_node *message) {
    const tv_scope scope = {.root = message, .item = message};
    for (size_t i = 0; i < signature->count; i++)
        if (!tv_match_rule_holds(&scope, &signature->conditions[i]))
            return false;
    return true;
}
