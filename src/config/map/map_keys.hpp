#pragma once

#include "config/key_table.hpp"
#include "config/map_library.hpp"

// The keys of a map, apart from those of its points.
namespace rtu2mqtt::config {

/// The top level. Reading it needs the map's points and `modbus` rules to be complete.
extern const KeyTable<model::DeviceMap> map_keys;
extern const KeyTable<model::ModbusRules> modbus_keys;
extern const KeyTable<OptionSummary> option_keys;
extern const KeyTable<model::Record> record_keys;
extern const KeyList block_keys;
extern const KeyList step_keys;

/// A list of the steps that open access or an edit session.
ValueType<model::Steps> step_list();

}  // namespace rtu2mqtt::config
