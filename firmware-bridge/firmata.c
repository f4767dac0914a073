#include "firmata.h"

#include <util/crc16.h>

#include "panel.h"
#include "uart.h"

enum {
  DIGITAL_MESSAGE = 0x90,
  REPORT_ANALOG = 0xC0,
  REPORT_DIGITAL = 0xD0,
  ANALOG_MESSAGE = 0xE0,
  START_SYSEX = 0xF0,
  SET_PIN_MODE = 0xF4,
  SET_PIN_VALUE = 0xF5,
  END_SYSEX = 0xF7,
  REPORT_VERSION = 0xF9,
  SYSTEM_RESET = 0xFF,
};

enum {
  // Firmata leaves 0x01 to 0x0F to users. Another layout of the block would take another of them.
  ECG_BLOCK_V1 = 0x01,
  ANALOG_MAPPING_QUERY = 0x69,
  ANALOG_MAPPING_RESPONSE = 0x6A,
  CAPABILITY_QUERY = 0x6B,
  CAPABILITY_RESPONSE = 0x6C,
  REPORT_FIRMWARE = 0x79,
};

enum { MODE_INPUT = 0x00, MODE_OUTPUT = 0x01, MODE_ANALOG = 0x02, MODE_PULLUP = 0x0B, NONE = 0x7F };

#define FIRST_ANALOG_PIN 14
#define PIN_COUNT 20
#define ADC_BITS 10

static uint8_t reported_ports, reported_channels;

// Seven bits a byte, lowest first: only commands have the top bit set.
static void write_value(uint32_t value, uint8_t byte_count, uint16_t *crc) {
  for (; byte_count > 0; byte_count--, value >>= 7) {
    uart_write(value & 0x7F);
    if (crc) *crc = _crc_xmodem_update(*crc, value & 0x7F);
  }
}

static void write_pair(uint8_t first, uint8_t second) {
  uart_write(first);
  uart_write(second);
}

static void send_version(void) {
  uart_write(REPORT_VERSION);
  write_pair(2, 5);
}

static void send_firmware(void) {
  write_pair(START_SYSEX, REPORT_FIRMWARE);
  write_pair(1, 0);
  for (const char *letter = "cabpulse-bridge"; *letter; letter++) write_pair(*letter, 0);
  uart_write(END_SYSEX);
}

static void send_capabilities(void) {
  write_pair(START_SYSEX, CAPABILITY_RESPONSE);
  for (uint8_t pin = 0; pin < PIN_COUNT; pin++) {
    if (pin >= FIRST_ANALOG_PIN) {
      if (pin > FIRST_ANALOG_PIN && pin <= FIRST_ANALOG_PIN + LAST_SLOW_CHANNEL) write_pair(MODE_ANALOG, ADC_BITS);
    } else if (PIN(pin) & OUTPUT_PINS) {
      write_pair(MODE_OUTPUT, 1);
    } else if (PIN(pin) & SWITCH_PINS) {
      write_pair(MODE_INPUT, 1);
      write_pair(MODE_PULLUP, 1);
    }
    uart_write(NONE);
  }
  uart_write(END_SYSEX);
}

static void send_analog_mapping(void) {
  write_pair(START_SYSEX, ANALOG_MAPPING_RESPONSE);
  for (uint8_t pin = 0; pin < PIN_COUNT; pin++) uart_write(pin < FIRST_ANALOG_PIN ? NONE : pin - FIRST_ANALOG_PIN);
  uart_write(END_SYSEX);
}

static void answer_sysex(uint8_t query) {
  if (query == REPORT_FIRMWARE) send_firmware();
  if (query == CAPABILITY_QUERY) send_capabilities();
  if (query == ANALOG_MAPPING_QUERY) send_analog_mapping();
}

// False while the command lacks data, or if it is unknown.
static bool obey(uint8_t command, const uint8_t *data, uint8_t count) {
  uint8_t kind = command < START_SYSEX ? command & 0xF0 : command;
  uint8_t index = command & 0x0F;
  if (kind == DIGITAL_MESSAGE && count == 2 && index < 2) {
    panel_write(0xFFU << 8 * index, (uint16_t)(data[0] | data[1] << 7) << 8 * index);
  } else if (kind == SET_PIN_VALUE && count == 2 && data[0] < FIRST_ANALOG_PIN) {
    panel_write(PIN(data[0]), data[1] ? OUTPUT_PINS : 0);
  } else if (kind == REPORT_DIGITAL && count == 1 && index <= 1) {
    reported_ports = (reported_ports & ~PIN(index)) | (data[0] ? PIN(index) : 0);
  } else if (kind == REPORT_ANALOG && count == 1 && index <= LAST_SLOW_CHANNEL) {
    reported_channels = (reported_channels & ~PIN(index)) | (data[0] ? PIN(index) : 0);
  } else if (kind == REPORT_VERSION) {
    send_version();
  } else if (kind == SYSTEM_RESET) {
    reported_ports = 0;
    reported_channels = 0;
    panel_write(OUTPUT_PINS, 0);
  } else {
    // Each pin has one role, so its mode is always set already.
    return kind == SET_PIN_MODE && count == 2;
  }
  return true;
}

void firmata_announce(void) {
  send_version();
  send_firmware();
}

// A command byte always starts afresh, so a lost or garbled byte costs one command at most.
void firmata_receive(uint8_t byte) {
  static uint8_t command, data[2], count;
  if (byte == END_SYSEX && command == START_SYSEX && count == 1) answer_sysex(data[0]);
  if (byte & 0x80) {
    command = byte;
    count = 0;
  } else if (count < sizeof data) {
    data[count++] = byte;
  }
  if (!obey(command, data, count)) return;
  command = 0;
  panel_hear_host();
}

void firmata_report(const ecg_block *block) {
  // Every time, not only on change: the host can then outvote a garbled report, and need not miss a lost one.
  for (uint8_t port = 0; port <= 1; port++) {
    if (!(reported_ports & PIN(port))) continue;
    uart_write(DIGITAL_MESSAGE | port);
    write_value((uint8_t)(panel_read() >> 8 * port), 2, 0);
  }
  for (uint8_t channel = 1; channel <= LAST_SLOW_CHANNEL; channel++) {
    if (!(reported_channels & PIN(channel))) continue;
    uart_write(ANALOG_MESSAGE | channel);
    write_value(sampler_slow_value(channel), 2, 0);
  }

  uint16_t crc = 0xFFFF;
  write_pair(START_SYSEX, ECG_BLOCK_V1);
  write_value(block->sequence, 3, &crc);
  write_value(block->lead_off, 1, &crc);
  for (uint8_t i = 0; i < BLOCK_SAMPLES; i++) write_value(block->samples[i], 2, &crc);
  write_value(crc, 3, 0);
  uart_write(END_SYSEX);
}
