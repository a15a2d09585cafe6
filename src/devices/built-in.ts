import { RydkitError } from "../errors.js";
import { showValue } from "../input/check.js";
import { refuse } from "../input/refuse.js";
import { type Channel, EOM_DEFAULTS } from "./channel.js";
import { hexagonalSites } from "./coordinates.js";
import type { DeviceOptions } from "./definition.js";
import { Device } from "./device.js";
import { RegisterLayout } from "./layout.js";

/** 1 MHz in rad/µs. */
const MHZ = 2 * Math.PI;

const RYDBERG_GLOBAL = { id: "rydberg_global", basis: "ground-rydberg", addressing: "Global" } as const;
const LOCAL = { addressing: "Local", minRetargetInterval: 0, fixedRetargetT: 0 } as const;
const RYDBERG_LOCAL = { id: "rydberg_local", basis: "ground-rydberg", ...LOCAL } as const;
const RAMAN_LOCAL = { id: "raman_local", basis: "digital", ...LOCAL } as const;
const CLOCK = { clockPeriod: 4, minDuration: 16, maxDuration: 1e8 };

function analogOptions(): DeviceOptions {
  const eomConfig: Channel["eomConfig"] = {
    ...EOM_DEFAULTS,
    limitingBeam: "RED",
    maxLimitingAmp: 30 * MHZ,
    intermediateDetuning: 450 * MHZ,
    controlledBeams: ["BLUE"],
    modBandwidth: 40,
    customBufferTime: 240,
  };
  return {
    name: "AnalogDevice",
    rydbergLevel: 60,
    minAtomDistance: 5,
    maxAtomNum: 80,
    maxRadialDistance: 38,
    optimalLayoutFilling: 0.45,
    maxSequenceDuration: 6000,
    maxRuns: 2000,
    requiresLayout: true,
    channels: [
      { ...RYDBERG_GLOBAL, ...CLOCK, maxAbsDetuning: 20 * MHZ, maxAmp: 2 * MHZ, modBandwidth: 8, eomConfig },
    ],
  };
}

/** One global Rydberg channel, with the limits of today's hardware. */
export class AnalogDevice extends Device {
  constructor() {
    super({
      ...analogOptions(),
      shortDescription: "One global Rydberg channel, with the limits of today's hardware.",
      isVirtual: false,
      preCalibratedLayouts: [
        new RegisterLayout(hexagonalSites(61, 5), { slug: "TriangularLatticeLayout(61, 5.0µm)" }),
      ],
    });
  }
}

/** A virtual `AnalogDevice` with a detuning map modulator. */
export class AnalogDeviceWithDMM extends Device {
  constructor() {
    const floor = -20 * MHZ;
    super({
      ...analogOptions(),
      name: "AnalogDeviceWithDMM",
      shortDescription: "A virtual AnalogDevice with a detuning map modulator.",
      dmms: [
        { ...CLOCK, maxDuration: 6000, modBandwidth: 8, bottomDetuning: floor, totalBottomDetuning: floor },
      ],
    });
  }
}

/** A large array with a global Rydberg channel and a detuning map modulator. */
export class WeightedAnalogDevice extends Device {
  constructor() {
    super({
      name: "WeightedAnalogDevice",
      shortDescription: "A large array with a global Rydberg channel and a detuning map modulator.",
      isVirtual: false,
      rydbergLevel: 75,
      minAtomDistance: 5,
      maxAtomNum: 256,
      maxRadialDistance: 80,
      supportsSlmMask: true,
      minLayoutFilling: 0.35,
      optimalLayoutFilling: 0.45,
      minLayoutTraps: 150,
      maxLayoutTraps: 512,
      maxSequenceDuration: 6000,
      maxRuns: 500,
      channels: [
        {
          ...RYDBERG_GLOBAL,
          ...CLOCK,
          maxAbsDetuning: 10 * MHZ,
          maxAmp: 2 * MHZ,
          minAvgAmp: 0.3 * MHZ,
          modBandwidth: 50,
        },
      ],
      dmms: [
        {
          ...CLOCK,
          modBandwidth: 22,
          bottomDetuning: -10 * MHZ,
          totalBottomDetuning: -1000 * MHZ,
          minAvgAbsDetuning: 0.1 * MHZ,
        },
      ],
    });
  }
}

/** Global and local Rydberg channels, a local Raman channel and a detuning map modulator. */
export class DigitalAnalogDevice extends Device {
  constructor() {
    const clock = { ...CLOCK, maxDuration: 2 ** 26 };
    const local = {
      ...clock,
      maxAbsDetuning: 20 * MHZ,
      maxAmp: 10 * MHZ,
      minRetargetInterval: 220,
      maxTargets: 1,
    };
    super({
      name: "DigitalAnalogDevice",
      shortDescription: "Global and local Rydberg channels, a local Raman channel and a DMM.",
      isVirtual: false,
      rydbergLevel: 70,
      minAtomDistance: 4,
      maxAtomNum: 100,
      maxRadialDistance: 50,
      supportsSlmMask: true,
      channels: [
        { ...RYDBERG_GLOBAL, ...clock, maxAbsDetuning: 20 * MHZ, maxAmp: 2.5 * MHZ },
        { ...RYDBERG_LOCAL, ...local },
        { ...RAMAN_LOCAL, ...local },
      ],
      dmms: [{ ...clock, bottomDetuning: -20 * MHZ, totalBottomDetuning: -2000 * MHZ }],
    });
  }
}

/** Every kind of channel, in 3D, with no limits. */
export class MockDevice extends Device {
  constructor() {
    super({
      name: "MockDevice",
      shortDescription: "Every kind of channel, in 3D, with no limits.",
      dimensions: 3,
      rydbergLevel: 70,
      supportsSlmMask: true,
      reusableChannels: true,
      channels: [
        RYDBERG_GLOBAL,
        RYDBERG_LOCAL,
        { id: "raman_global", basis: "digital", addressing: "Global" },
        RAMAN_LOCAL,
        { id: "mw_global", basis: "XY", addressing: "Global" },
      ],
      dmms: [{ maxDuration: 1e8 }],
    });
  }
}

/** QuEra's machine on Amazon Braket. `toBraket` applies the rules that a `Device` cannot state. */
export class AquilaDevice extends Device {
  constructor() {
    const clock = { clockPeriod: 1, minDuration: 50, maxDuration: 4000 };
    super({
      name: "Aquila",
      shortDescription: "QuEra's machine on Amazon Braket: a global Rydberg channel and a local detuning.",
      isVirtual: false,
      rydbergLevel: 70,
      minAtomDistance: 4,
      maxAtomNum: 256,
      // The circle round its field of 75 × 76 µm.
      maxRadialDistance: 54,
      maxSequenceDuration: 4000,
      maxRuns: 1000,
      requiresLayout: false,
      channels: [{ ...RYDBERG_GLOBAL, ...clock, maxAbsDetuning: 125, maxAmp: 15.8 }],
      dmms: [{ ...clock, bottomDetuning: -125, totalBottomDetuning: -125 * 256 }],
    });
  }
}

const BUILT_IN = new Map<string, new () => Device>([
  ["analog", AnalogDevice],
  ["analog-with-dmm", AnalogDeviceWithDMM],
  ["weighted-analog", WeightedAnalogDevice],
  ["digital-analog", DigitalAnalogDevice],
  ["mock", MockDevice],
  ["aquila", AquilaDevice],
]);

/** The names of the built-in devices on the command line. */
export const DEVICE_NAMES: readonly string[] = [...BUILT_IN.keys()];

/** A new copy of each built-in device. */
export function availableDefaultDevices(): Device[] {
  return Array.from(BUILT_IN.values(), (BuiltIn) => new BuiltIn());
}

/** A built-in device by its name (`digital-analog`) or its class's (`DigitalAnalogDevice`), in any case. */
export function findDevice(name: string): Device | undefined {
  const plain = (text: string) => text.toLowerCase().replace(/device|[-_\s]/g, "");
  const found = [...BUILT_IN].find(([known]) => plain(known) === plain(String(name)));
  return found && new found[1]();
}

/** A built-in device by its short or its class name. An unknown name is an error that lists the known ones. */
export function deviceByName(name: string): Device {
  const device = findDevice(name);
  if (device) return device;
  const message = `There is no built-in device ${showValue(name)}. Choose from: ${DEVICE_NAMES.join(", ")}.`;
  refuse(message, { name, available: DEVICE_NAMES });
}

/** A device that old sequence files hold by name alone. Pulser has since dropped the first two. */
export function retiredDevice(name: string): Device {
  if (name === "Chadoq2") return new DigitalAnalogDevice().with({ name });
  if (name === "MockDevice") return new MockDevice();
  if (name !== "IroiseMVP") {
    const message = `A file can name only Chadoq2, IroiseMVP or MockDevice, got ${showValue(name)}.`;
    throw new RydkitError("malformed-input", message, { name });
  }
  const limits = { maxDuration: 2 ** 26, maxAbsDetuning: 4 * MHZ, maxAmp: 3 * MHZ, modBandwidth: 4 };
  return new Device({
    name,
    isVirtual: false,
    rydbergLevel: 60,
    minAtomDistance: 5,
    maxAtomNum: 100,
    maxRadialDistance: 60,
    channels: [{ ...RYDBERG_GLOBAL, ...CLOCK, ...limits }],
  });
}
