#include "panel.h"

#include <avr/io.h>

#define HOST_TIMEOUT_MS 2000
#define FAULT_PERIOD_MS 1000
#define FAULT_FLASH_MS 100

static uint16_t outputs, silent_ms;
static bool is_relay_asked_for;

// D0 to D7 are port D, and D8 to D13 port B. A high bit on a switch's pin turns its pull-up on.
static void drive(uint16_t levels) {
  PORTD = (uint8_t)(levels | SWITCH_PINS);
  PORTB = (levels | SWITCH_PINS) >> 8;
}

void panel_start(void) {
  drive(0);
  DDRD = (uint8_t)OUTPUT_PINS;
  DDRB = OUTPUT_PINS >> 8;
}

void panel_write(uint16_t pins, uint16_t levels) {
  // Firmata has no checksum, so the relay closes only when told so twice in a row.
  if (pins & RELAY_PIN) {
    bool was_asked_for = is_relay_asked_for;
    is_relay_asked_for = levels & RELAY_PIN;
    if (!was_asked_for) levels &= ~RELAY_PIN;
  }
  outputs = ((outputs & ~pins) | (levels & pins)) & OUTPUT_PINS;
  drive(outputs);
}

uint16_t panel_read(void) { return (PIND | PINB << 8) & SWITCH_PINS; }

void panel_hear_host(void) {
  silent_ms = 0;
  drive(outputs);
}

void panel_pass_time(uint8_t elapsed_ms) {
  silent_ms += elapsed_ms;
  if (silent_ms < HOST_TIMEOUT_MS) return;
  if (silent_ms >= HOST_TIMEOUT_MS + FAULT_PERIOD_MS) silent_ms = HOST_TIMEOUT_MS;
  outputs = 0;
  is_relay_asked_for = false;
  drive(silent_ms < HOST_TIMEOUT_MS + FAULT_FLASH_MS ? LIGHT_PINS : 0);
}
