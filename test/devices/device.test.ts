import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { generateLayout } from "../../src/devices/automatic-layout.js";
import {
  AnalogDevice,
  AnalogDeviceWithDMM,
  availableDefaultDevices,
  DigitalAnalogDevice,
  deviceByName,
  MockDevice,
  WeightedAnalogDevice,
} from "../../src/devices/built-in.js";
import { hexagonalSites } from "../../src/devices/coordinates.js";
import { Device } from "../../src/devices/device.js";
import { registerViolations } from "../../src/devices/geometry-checks.js";
import { UnitConverter } from "../../src/devices/unit-converter.js";
import { Register } from "../../src/sequence/registers/register.js";

const near = (values) =>
  Object.fromEntries(Object.entries(values).map(([name, value]) => [name, expect.closeTo(value, 10)]));

describe("units", () => {
  test("specs equal QoolQit's, before and after a change of unit", () => {
    const device = new AnalogDevice();
    const usual = {
      maxDuration: 332.43763968,
      maxAmplitude: 0.22680411206965717,
      maxAbsDetuning: 2.268041120696572,
      minDistance: 1,
      maxRadialDistance: 7.6,
    };
    expect(device.specs).toEqual(near(usual));
    expect(device.setEnergyUnit(3).specs).toMatchObject(
      near({ maxDuration: 18, minDistance: 0.6150735514563926 }),
    );
    expect(device.with({ maxRuns: 5 }).converter.energy).toBe(3);
    expect(device.resetConverter().specs).toEqual(near(usual));
    expect([new MockDevice().converter.distance, new MockDevice().specs.maxAmplitude]).toEqual([5, null]);
    expect(device.info()).toContain("maxRadialDistance: 7.6");
  });

  test("every way to a converter keeps both invariants", () => {
    fc.assert(
      fc.property(
        fc.constantFrom("fromTime", "fromEnergy", "fromDistance"),
        fc.double({ min: 1e-3, max: 1e4, noNaN: true }),
        (from, unit) => {
          const { time, energy, distance } = UnitConverter[from](865723.02, unit);
          expect([(time * energy) / 1000, (distance ** 6 * energy) / 865723.02]).toEqual([
            expect.closeTo(1, 12),
            expect.closeTo(1, 12),
          ]);
        },
      ),
      { seed: 1 },
    );
    expect(() => new UnitConverter(1, 2, 3, 4)).toThrow(/time · energy = 1000/);
  });
});

describe("devices", () => {
  test.each(availableDefaultDevices())("$name is found by name and survives its JSON", (device) => {
    expect(deviceByName(device.name).toJSON()).toEqual(device.toJSON());
    expect(Device.fromJSON(JSON.stringify(device)).toJSON()).toEqual(device.toJSON());
  });

  test("a copy takes changes, and the original cannot be changed", () => {
    const device = new AnalogDevice();
    const copy = device
      .toVirtual()
      .with({ maxRadialDistance: null, rydbergLevel: 70, channels: { rydberg_global: { maxAmp: 20 } } });
    expect([
      copy.maxRadialDistance,
      copy.globalRydberg.maxAmp,
      copy.interactionCoeff,
      copy.interactionCoeffXY,
    ]).toEqual([null, 20, 5420158.53, 36288.3559282823]);
    expect(() => Object.assign(device, { maxAtomNum: 1 })).toThrow(TypeError);
    expect(() => Object.assign(device.channels[0], { maxAmp: 1 })).toThrow(TypeError);
  });

  test("an old file has its own C3, and an SLM mask without a DMM", () => {
    const { dmm_objects: _, ...old } = new DigitalAnalogDevice().toJSON();
    const device = Device.fromJSON({ ...old, interaction_coeff_xy: 3700 });
    expect([device.interactionCoeffXY, device.dmms.length]).toEqual([3700, 1]);
  });

  test("a connection may list devices or their JSON", async () => {
    const connection = {
      fetchAvailableDevices: async () => ({ A: JSON.stringify(new AnalogDevice()), B: new MockDevice() }),
    };
    expect((await Device.fromConnection(connection, "A")).maxAtomNum).toBe(80);
    expect((await Device.fromConnection(connection, "B")).dimensions).toBe(3);
    await expect(Device.fromConnection(connection, "toString")).rejects.toThrow(/offers: A, B/);
  });

  test.each([
    [() => deviceByName("fresnel"), /Choose from: analog/],
    [() => new AnalogDevice().with({ maxAtomNum: null }), /only a virtual device/],
    [() => new AnalogDevice().with({ maxRadius: 3 }), /unknown field "maxRadius"/],
    [() => new AnalogDevice().with({ channels: { global: {} } }), /rydberg_global/],
    [
      () => Device.fromJSON({ ...new MockDevice().toJSON(), rydberg_level: 49 }),
      /rydberg_level: expected a level from 50 to 100, got 49/,
    ],
    [() => Device.fromJSON("[]"), /expected an object/],
  ])("mistake %# is explained", (action, message) => expect(action).toThrow(message));
});

describe("automatic layouts", () => {
  const unlimited = new AnalogDeviceWithDMM().with({ maxRadialDistance: null });

  test.each([new AnalogDevice(), new WeightedAnalogDevice(), unlimited])(
    "keep ids and order, and suit $name",
    (device) => {
      for (const count of [1, 2, 16]) {
        const labels = Array.from({ length: count }, (_, k) => 100 - 7 * k);
        const register = Register.fromCoordinates(
          Register.square(4, { spacing: 5 }).positions.slice(0, count).toReversed(),
          { labels },
        );
        const placed = register.withAutomaticLayout(device);
        expect([placed.qubitIds, placed.positions.flat()]).toEqual([
          register.qubitIds,
          register.positions.flat(),
        ]);
        expect(placed.layout.numberOfTraps).toBe(Math.max(Math.round(count / 0.45), device.minLayoutTraps));
        expect(registerViolations(device, placed)).toEqual([]);
      }
    },
  );

  test.each([
    ["rectangle", Register.rectangle(8, 10, { spacing: 6 })],
    ["hexagon", Register.fromCoordinates(hexagonalSites(80, 6))],
  ])("pack a crowded field round a %s of 80 atoms, where the mesh falls short", (_, register) => {
    const device = new AnalogDevice();
    const placed = register.withAutomaticLayout(device);
    expect(placed.layout.numberOfTraps).toBeGreaterThanOrEqual(160);
    expect(registerViolations(device, placed)).toEqual([]);
  });

  test("name a tighter spacing that leaves room", () => {
    const device = new AnalogDevice().with({ maxRadialDistance: 24, preCalibratedLayouts: [] });
    const place = (spacing) => Register.square(6, { spacing }).withAutomaticLayout(device);
    expect(() => place(6.7)).toThrow(/fits with its closest atoms (5.7|6.2) µm apart, not 6.7.*toVirtual/);
    expect(place(5.7).layout.numberOfTraps).toBeGreaterThanOrEqual(72);
  });

  test("name the limit when there is no room", () => {
    const small = new AnalogDeviceWithDMM().with({ maxRadialDistance: 6 });
    expect(() => generateLayout(Register.hexagon(1, { spacing: 5 }).positions, small)).toThrow(
      expect.objectContaining({
        violations: [expect.objectContaining({ code: "no-room-for-traps", value: 7, limit: 14 })],
      }),
    );
  });
});
