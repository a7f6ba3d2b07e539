import { hierarchy, treemap } from 'd3-hierarchy';
import type { KeyboardEvent, ReactNode } from 'react';
import { useMemo, useState } from 'react';
import type { Branch, Branches } from '../../shared/contract/entries.ts';
import { formatBytes } from '../../shared/format.ts';
import { countEntries } from '../actions/changes.ts';
import type { Tone } from '../ui/facts.tsx';
import { useSize } from '../ui/use-size.ts';
import { useBranches } from './use-branches.ts';

const GAP_PX = 2;
/** A tile with less room is drawn without words. Its name is in its tooltip, and in the table. */
const LABELLED_PX = { width: 56, height: 36 };
const NESTED_PX = { width: 150, height: 110 };
const HEADING_PX = 24;

export type Colouring = 'freshness' | 'type';

/** The first that matches a media type. */
export const KINDS: { label: string; pattern: RegExp; tone: Tone }[] = [
  { label: 'Pages', pattern: /html/, tone: 'info' },
  { label: 'Media', pattern: /^(?:image|video|audio|font)\//, tone: 'violet' },
  { label: 'Data', pattern: /json|xml|csv/, tone: 'good' },
  { label: 'Code', pattern: /script|css|wasm/, tone: 'warn' },
  { label: 'Other', pattern: /^/, tone: 'neutral' },
];
export const FRESHNESS: { label: string; least: number; tone: Tone }[] = [
  { label: 'Fresh', least: 0.8, tone: 'good' },
  { label: 'Mixed', least: 0.2, tone: 'info' },
  { label: 'Stale', least: 0, tone: 'warn' },
];

export function classOf(
  { freshShare, mediaType }: Branch,
  colouring: Colouring,
): { label: string; tone: Tone } {
  const found =
    colouring === 'type'
      ? KINDS.find(({ pattern }) => pattern.test(mediaType))
      : FRESHNESS.find(({ least }) => (freshShare ?? -1) >= least);
  return found ?? { label: 'No lifetime', tone: 'neutral' };
}

interface Box {
  left: number;
  top: number;
  width: number;
  height: number;
}
type Tile = { branch: Branch | undefined; box: Box };

/** The tile without a branch is the rest. */
function layOut({ branches, rest }: Branches, width: number, height: number): Tile[] {
  type Node = { branch?: Branch; bytes: number; children?: Node[] };
  const children: Node[] = [
    ...branches.map((branch) => ({ branch, bytes: branch.bytes })),
    { bytes: rest.bytes },
  ];
  const root = hierarchy<Node>({ bytes: 0, children }).sum(({ bytes }) => bytes);
  return (treemap<Node>().size([width, height]).paddingInner(GAP_PX).round(true)(root).children ?? [])
    .map(({ data, x0, x1, y0, y1 }) => ({
      branch: data.branch,
      box: { left: x0, top: y0, width: x1 - x0, height: y1 - y0 },
    }))
    .filter(({ box }) => box.width > 0 && box.height > 0);
}

function Words({ label, bytes, box }: { label: string; bytes: number; box: Box }): ReactNode {
  if (box.width < LABELLED_PX.width || box.height < LABELLED_PX.height) return null;
  return (
    <span className="tile-words" aria-hidden>
      <bdi className="truncate" dir="ltr">
        {label}
      </bdi>
      <span className="numeric">{formatBytes(bytes)}</span>
    </span>
  );
}

/** A glimpse of what a large tile holds. */
function Within({ within, box, colouring }: { within: string; box: Box; colouring: Colouring }): ReactNode {
  const data = useBranches(within).data;
  return (
    data && (
      <span className="tile-within" style={{ top: HEADING_PX }} aria-hidden>
        {layOut(data, box.width - 8, box.height - HEADING_PX - 4).map(({ branch, box }) => (
          <span
            key={branch?.filter ?? ''}
            className="tile"
            style={box}
            data-tone={branch ? classOf(branch, colouring).tone : 'neutral'}
          >
            {branch && <Words {...branch} box={box} />}
          </span>
        ))}
      </span>
    )
  );
}

/** The nearest tile in the direction of an arrow key. */
function neighbour(tiles: Tile[], { box: from }: Tile, key: string): Tile | undefined {
  const [start, size, across, breadth] = /Left|Right/.test(key)
    ? (['left', 'width', 'top', 'height'] as const)
    : (['top', 'height', 'left', 'width'] as const);
  const gap = ({ box }: Tile): number =>
    /Right|Down/.test(key) ? box[start] - from[start] - from[size] : from[start] - box[start] - box[size];
  const aside = ({ box }: Tile): number =>
    Math.max(0, box[across] - from[across], from[across] - box[across] - box[breadth] + 1);
  return tiles
    .filter((tile) => tile.branch && gap(tile) >= 0)
    .sort((a, b) => gap(a) - gap(b) || aside(a) - aside(b))[0];
}

interface TreemapProps {
  data: Branches;
  colouring: Colouring;
  /** Whether large tiles show what they hold, which takes a query each. */
  isNested: boolean;
  onChoose(branch: Branch): void;
}

export function Treemap({ data, colouring, isNested, onChoose }: TreemapProps): ReactNode {
  const [element, attach] = useState<HTMLElement | null>(null);
  const { width, height } = useSize(element);
  const tiles = useMemo(() => layOut(data, width, height), [data, width, height]);
  const [focused, setFocused] = useState<string>();
  const stop = tiles.find(({ branch }) => branch?.filter === focused) ?? tiles[0];

  function move(event: KeyboardEvent, from: Tile): void {
    if (!event.key.startsWith('Arrow')) return;
    event.preventDefault();
    const next = neighbour(tiles, from, event.key);
    if (next) element?.querySelectorAll<HTMLElement>(':scope > .tile')[tiles.indexOf(next)]?.focus();
  }

  return (
    <div ref={attach} className="treemap" role="toolbar" aria-label="Treemap">
      {tiles.map((tile) => {
        const { branch, box } = tile;
        if (branch === undefined) {
          return (
            <span
              key=""
              className="tile"
              style={box}
              data-tone="neutral"
              title={`${countEntries(data.rest.count)} more`}
            >
              <Words label="The rest" bytes={data.rest.bytes} box={box} />
            </span>
          );
        }
        const { label, tone } = classOf(branch, colouring);
        const name = `${branch.label}, ${formatBytes(branch.bytes)}, ${countEntries(branch.count)}, ${label.toLowerCase()}`;
        const within =
          isNested && box.width >= NESTED_PX.width && box.height >= NESTED_PX.height ? branch.within : null;
        return (
          <button
            key={branch.filter}
            type="button"
            className="tile"
            style={box}
            data-tone={tone}
            data-nested={within !== null}
            title={name}
            tabIndex={tile === stop ? 0 : -1}
            onFocus={() => setFocused(branch.filter)}
            onKeyDown={(event) => move(event, tile)}
            onClick={() => onChoose(branch)}
          >
            <Words {...branch} box={box} />
            <span className="visually-hidden">{name}</span>
            {within !== null && <Within within={within} box={box} colouring={colouring} />}
          </button>
        );
      })}
    </div>
  );
}
