#pragma once

// What libmodbus leaves undone on a serial port, or does without saying that it failed.

#include <string>
#include <tl/expected.hpp>

#include "modbus/link_settings.hpp"

namespace rtu2mqtt::modbus {

using SetupResult = tl::expected<void, std::string>;

bool is_pty(int descriptor);

/// Sets any baud rate, and reads it and the character format back. libmodbus turns rates it does not know into 9600.
SetupResult set_speed(int descriptor, const LinkSettings& settings);

SetupResult enable_kernel_rs485(int descriptor, bool inverted);
SetupResult set_rts(int descriptor, bool raised);

/// Asks a USB adapter to hand over bytes after 1 ms rather than 16. Many drivers cannot, and all work without it.
void ask_for_low_latency(int descriptor);

void wait_until_sent(int descriptor);
void discard_unsent(int descriptor);

}  // namespace rtu2mqtt::modbus
