import { formatBytes } from '../../../shared/format.ts';
import { PickleReader, unreadable } from './input.ts';
import { PickleStack } from './machine.ts';
import { PickleObject, type PickleValue, textOf } from './values.ts';

export const MAX_PICKLE_BYTES = 256 * 1024 * 1024;
const MAX_OPCODES = 5_000_000;
const MAX_NAME_LENGTH = 1000;
const HIGHEST_PROTOCOL = 5;
const STOP = 0x2e;

type Step<Result> = (input: PickleReader, machine: PickleStack) => Result;

/** The opcodes that push a value, with their names in Python's `pickletools`. */
const VALUES: Record<string, Step<PickleValue>> = {
  N: () => null, // NONE
  '\x88': () => true, // NEWTRUE
  '\x89': () => false, // NEWFALSE
  I: (input) => input.decimal(), // INT
  L: (input) => input.decimal(), // LONG
  J: (input) => input.take(4).readInt32LE(), // BININT
  K: (input) => input.unsigned(1), // BININT1
  M: (input) => input.unsigned(2), // BININT2
  '\x8a': (input) => input.twosComplement(1), // LONG1
  '\x8b': (input) => input.twosComplement(4), // LONG4
  F: (input) => Number(input.line().replace('inf', 'Infinity')), // FLOAT
  G: (input) => input.take(8).readDoubleBE(), // BINFLOAT
  S: (input) => input.quoted(), // STRING
  T: (input) => input.counted(4), // BINSTRING
  U: (input) => input.counted(1), // SHORT_BINSTRING
  B: (input) => input.counted(4), // BINBYTES
  C: (input) => input.counted(1), // SHORT_BINBYTES
  '\x8e': (input) => input.counted(8), // BINBYTES8
  '\x96': (input) => input.counted(8), // BYTEARRAY8
  V: (input) => input.escapedText(), // UNICODE
  X: (input) => input.counted(4).toString(), // BINUNICODE
  '\x8c': (input) => input.counted(1).toString(), // SHORT_BINUNICODE
  '\x8d': (input) => input.counted(8).toString(), // BINUNICODE8
  ']': () => [], // EMPTY_LIST
  ')': () => [], // EMPTY_TUPLE
  '\x8f': () => [], // EMPTY_SET
  '}': () => new Map(), // EMPTY_DICT
  l: (_, machine) => machine.popToMark(), // LIST
  t: (_, machine) => machine.popToMark(), // TUPLE
  '\x91': (_, machine) => machine.popToMark(), // FROZENSET
  '\x85': (_, machine) => machine.popMany(1), // TUPLE1
  '\x86': (_, machine) => machine.popMany(2), // TUPLE2
  '\x87': (_, machine) => machine.popMany(3), // TUPLE3
  '2': (_, machine) => machine.top(), // DUP
  g: (input, machine) => machine.recall(Number(input.line())), // GET
  h: (input, machine) => machine.recall(input.unsigned(1)), // BINGET
  j: (input, machine) => machine.recall(input.unsigned(4)), // LONG_BINGET
  c: (input) => globalOf([input.line(), input.line()]), // GLOBAL
  '\x93': (_, machine) => globalOf(machine.popMany(2)), // STACK_GLOBAL
  R: (_, machine) => callOf(machine.popMany(2)), // REDUCE
  '\x81': (_, machine) => callOf(machine.popMany(2)), // NEWOBJ
  '\x92': (_, machine) => callOf(machine.popMany(3)), // NEWOBJ_EX
  i: (input, machine) => callOf([globalOf([input.line(), input.line()]), machine.popToMark()]), // INST
  o: (_, machine) => instanceOf(machine.popToMark()), // OBJ
  P: (input) => new PickleObject('', [input.line()]), // PERSID
  Q: (_, machine) => new PickleObject('', [machine.pop()]), // BINPERSID
  '\x82': (input) => new PickleObject('', [input.unsigned(1)]), // EXT1
  '\x83': (input) => new PickleObject('', [input.unsigned(2)]), // EXT2
  '\x84': (input) => new PickleObject('', [input.unsigned(4)]), // EXT4
  '\x98': (_, machine) => machine.pop(), // READONLY_BUFFER
};

const ACTIONS: Record<string, Step<unknown>> = {
  '\x80': (input) => checkProtocol(input.unsigned(1)), // PROTO
  '\x95': (input) => input.take(8), // FRAME, which only helps buffering
  '(': (_, machine) => machine.mark(), // MARK
  '0': (_, machine) => machine.discard(), // POP
  '1': (_, machine) => machine.popToMark(), // POP_MARK
  p: (input, machine) => machine.remember(Number(input.line())), // PUT
  q: (input, machine) => machine.remember(input.unsigned(1)), // BINPUT
  r: (input, machine) => machine.remember(input.unsigned(4)), // LONG_BINPUT
  '\x94': (_, machine) => machine.remember(), // MEMOIZE
  a: (_, machine) => machine.append(machine.popMany(1)), // APPEND
  e: (_, machine) => machine.append(machine.popToMark()), // APPENDS
  '\x90': (_, machine) => machine.append(machine.popToMark()), // ADDITEMS
  d: (_, machine) => pushDict(machine), // DICT
  s: (_, machine) => machine.assign(machine.popMany(2)), // SETITEM
  u: (_, machine) => machine.assign(machine.popToMark()), // SETITEMS
  b: (_, machine) => machine.build(machine.pop()), // BUILD
};

/**
 * Reads a pickle of protocol 0 to 5 as data: nothing is imported or called. Buffers in the result share memory
 * with `bytes`. Throws NOT_A_CACHE for damage, and past a limit.
 */
export function unpickle(bytes: Uint8Array): PickleValue {
  if (bytes.length > MAX_PICKLE_BYTES)
    throw unreadable(`it is larger than the limit of ${formatBytes(MAX_PICKLE_BYTES)}`);
  const [input, machine] = [new PickleReader(bytes), new PickleStack()];
  for (let count = 0; count < MAX_OPCODES; count++) {
    const code = input.unsigned(1);
    if (code === STOP) return machine.pop();
    const opcode = String.fromCharCode(code);
    const [value, action] = [VALUES[opcode], ACTIONS[opcode]];
    if (value) machine.push(value(input, machine));
    else if (action) action(input, machine);
    else throw unreadable(`opcode 0x${code.toString(16)} is not supported`);
  }
  throw unreadable(`it passes the limit of ${MAX_OPCODES} opcodes`);
}

function checkProtocol(protocol: number): void {
  if (protocol > HIGHEST_PROTOCOL) throw unreadable(`protocol ${protocol} is not supported`);
}

function pushDict(machine: PickleStack): void {
  const keysAndValues = machine.popToMark();
  machine.push(new Map());
  machine.assign(keysAndValues);
}

function globalOf(moduleAndName: PickleValue[]): PickleObject {
  if (!moduleAndName.every((part) => typeof part === 'string' && part.length <= MAX_NAME_LENGTH))
    throw unreadable('a global has a malformed name');
  return new PickleObject(moduleAndName.map(textOf).join('.'));
}

function callOf([callee, args]: (PickleValue | undefined)[]): PickleObject {
  if (!(callee instanceof PickleObject) || !Array.isArray(args)) throw unreadable('a call is malformed');
  return new PickleObject(callee.args ? '' : callee.name, args);
}

function instanceOf([callee, ...args]: PickleValue[]): PickleObject {
  return callOf([callee, args]);
}
