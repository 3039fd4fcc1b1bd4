#include "config/key_table.hpp"

#include "config/map/point_keys.hpp"

namespace rtu2mqtt::config {

Setting Key::find_in(const Section& written, const KeyContext& context) const {
    if (rules.only_for.accepts != nullptr) {
        const bool applies = rules.only_for.accepts(*context.point, *context.written);
        return context.written->only_if(applies, name, rules.only_for.whom);
    }
    return rules.required ? written.required(name) : written[name];
}

KeyList::KeyList(std::string_view definition_name, const std::vector<Key>& rows) : definition{definition_name} {
    for (const Key& key : rows) {
        if (key.schema.empty()) continue;
        keys.push_back(key);
        names.push_back(key.name);
    }
}

}  // namespace rtu2mqtt::config
