// The digital pins. Their roles are fixed, so that no garbled command can drive a pin against a switch.
#pragma once

#include <stdbool.h>
#include <stdint.h>

// As masks of Arduino pin numbers.
#define PIN(number) (1U << (number))
#define SWITCH_PINS (PIN(2) | PIN(3) | PIN(12))
#define LIGHT_PINS (PIN(4) | PIN(5) | PIN(6) | PIN(7))
#define BUZZER_PIN PIN(8)
#define RELAY_PIN PIN(9)
#define SPARE_PIN PIN(13)
#define OUTPUT_PINS (LIGHT_PINS | BUZZER_PIN | RELAY_PIN | SPARE_PIN)

void panel_start(void);

// Sets those outputs that are in `pins`.
void panel_write(uint16_t pins, uint16_t levels);

uint16_t panel_read(void);

void panel_hear_host(void);

// Once the host has been silent for two seconds, the buzzer and the relay go off and all lights flash together.
void panel_pass_time(uint8_t elapsed_ms);
