import type { Device } from "../../devices/device.js";
import type { Sequence } from "../../sequence/sequence.js";
import type { Drive } from "../drive.js";
import { checkProgramParts } from "../program-parts.js";
import type { Register } from "../register.js";
import { compile } from "./compile.js";
import { type CompileOptions, type CompilerProfile, checkCompileOptions } from "./options.js";

/** `compile` as an object, for code that is ported from QoolQit. */
export class SequenceCompiler {
  readonly register: Register;
  readonly drive: Drive;
  readonly device: Device;
  readonly profile: CompilerProfile;
  readonly deviceMaxDurationRatio: number | undefined;
  readonly #options: CompileOptions;

  constructor(register: Register, drive: Drive, device: Device, options: CompileOptions = {}) {
    checkProgramParts({ register, drive });
    const checked = checkCompileOptions(device, options);
    this.register = register;
    this.drive = drive;
    this.device = device;
    this.profile = checked.profile;
    this.deviceMaxDurationRatio = checked.deviceMaxDurationRatio;
    this.#options = checked;
  }

  compileSequence(): Sequence {
    return compile(this, this.device, this.#options).sequence;
  }
}
