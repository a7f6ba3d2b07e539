import { Activity } from 'lucide-react';
import { useWorkspace } from '../shell/context.ts';
import { Button } from '../ui/Button.tsx';
import './proxy.css';
import './outcome.css';
import { Waypoints } from 'lucide-react';
import { type ReactNode, useRef, useState } from 'react';
import type { ProfileList } from '../../shared/contract/settings.ts';
import { useCall } from '../inspector/queries.ts';
import { showDialog } from '../ui/Dialog.tsx';
import { Empty, Loading, Notice } from '../ui/states.tsx';
import { completeUrl } from '../ui/url.ts';
import { choiceOf, type Draft, draftOf, EMPTY_DRAFT } from './draft.ts';
import { EnvironmentSummary } from './EnvironmentSummary.tsx';
import { Outcome } from './Outcome.tsx';
import { ProxyFields } from './ProxyFields.tsx';
import { RouteDialog } from './RouteDialog.tsx';
import { lastAim, rememberTarget, TargetRow } from './TargetRow.tsx';
import { isRunning, useTestRuns } from './use-test-runs.ts';
import { WayBar } from './WayBar.tsx';
import { WayList } from './WayList.tsx';
import { NEW_PROXY, savedWays, type Way } from './ways.ts';

/** The command line can change the profiles too. */
const PROFILES_INTERVAL_MS = 2000;

/** Unsaved settings can be tested even while the profiles cannot be read. */
const NO_PROFILES: ProfileList = { profiles: [], active: '', hasKeyring: false };

/** Each way's unsaved fields, which last while another way is looked at. */
function useEdits(): [ReadonlyMap<string, Draft | undefined>, (way: Way, draft?: Draft) => void] {
  const [edits, setEdits] = useState<ReadonlyMap<string, Draft | undefined>>(new Map());
  return [edits, ({ name }, draft) => setEdits((all) => new Map(all).set(name, draft))];
}

function Bench({ profiles, active, hasKeyring }: ProfileList): ReactNode {
  const ways = savedWays(profiles);
  const [chosen, choose] = useState(profiles.some(({ name }) => name === active) ? active : NEW_PROXY.name);
  const [allEdits, edit] = useEdits();
  const [aim, setAim] = useState(lastAim);
  const targetField = useRef<HTMLInputElement>(null);
  const runs = useTestRuns();

  const way = ways.find(({ name }) => name === chosen) ?? NEW_PROXY;
  const edits = allEdits.get(way.name);
  const draft = edits ?? way.draft;
  const run = runs.of(way.name);
  const target = completeUrl(aim.target);

  function test({ name, via }: Way, fields?: Draft): void {
    if (!targetField.current?.reportValidity()) return;
    rememberTarget(target);
    runs.start(name, {
      choose: () => (fields || !via ? choiceOf(fields ?? EMPTY_DRAFT) : via),
      target,
      timeoutMs: aim.timeoutMs,
      unsaved: fields !== undefined,
    });
  }

  /** The environment cannot be edited, so its proxy is corrected as a new one. */
  function correct(kind: Draft['kind']): void {
    const tested = run?.result?.route.proxy;
    const environment = target.startsWith('http:') ? 'http' : 'https';
    const fields = draft ?? (tested && draftOf(tested, '', tested.user ? { environment } : undefined));
    if (!fields) return;
    const corrected = draft ? way : NEW_PROXY;
    choose(corrected.name);
    edit(corrected, { ...fields, kind });
    test(corrected, { ...fields, kind });
  }

  function settle(savedAs?: string): void {
    edit(way);
    runs.move(way.name, savedAs);
    choose(savedAs ?? NEW_PROXY.name);
  }

  return (
    <div className="proxy-view">
      <WayList
        ways={ways}
        active={active}
        chosen={way.name}
        runOf={runs.of}
        busy={runs.busy}
        onChoose={choose}
        onTestAll={() => {
          for (const each of ways) test(each);
        }}
        onCancelAll={() => runs.cancel()}
        onAskRoute={() => showDialog(<RouteDialog initial={aim.target} />)}
      />
      <div className="view">
        <WayBar
          way={way}
          edits={edits}
          isActive={way !== NEW_PROXY && way.name === active}
          hasKeyring={hasKeyring}
          onRevert={() => edit(way)}
          onSaved={settle}
          onRemoved={settle}
        />
        <div className="scroll proxy-page">
          <form
            className="proxy-form"
            onSubmit={(event) => {
              event.preventDefault();
              test(way, edits);
            }}
          >
            {way.name === 'environment' && <EnvironmentSummary />}
            {way.name === 'direct' && (
              <p className="muted">No proxy is used, whatever the environment says.</p>
            )}
            {draft && (
              <ProxyFields
                key={way.name}
                draft={draft}
                target={target}
                onChange={(next) => edit(way, next)}
              />
            )}
            {way.profile?.password === 'out-of-reach' && !edits?.password && (
              <Notice tone="warn">This profile’s password cannot be read here. Type it again.</Notice>
            )}
            <TargetRow
              ref={targetField}
              aim={aim}
              running={isRunning(run)}
              onChange={setAim}
              onCancel={() => runs.cancel(way.name)}
            />
          </form>
          <section className="proxy-outcome" aria-label="Test result">
            {run ? (
              <Outcome run={run} onCorrect={correct} onCompare={() => runs.compare(way.name)} />
            ) : (
              <Empty
                icon={Waypoints}
                title="See where a connection fails, and why"
                text="Give a target and press Test. Each step appears as it happens, from DNS to the response. A test saves nothing, and does not use the cache."
              />
            )}
          </section>
        </div>
      </div>
    </div>
  );
}

export function ProxyView(): ReactNode {
  const { showView } = useWorkspace();
  const { data, error, isFetched } = useCall('profiles', {}, { everyMs: PROFILES_INTERVAL_MS });
  return (
    <div className="view">
      <h1 className="visually-hidden">Proxy</h1>
      {error && <Notice tone="bad">{error.message}</Notice>}
      {isFetched ? <Bench {...(data ?? NO_PROFILES)} /> : <Loading />}
      <p className="bar bottom muted">
        <span className="grow truncate">
          These are the proxies that Cachescope goes through. It can also be one, and cache for your programs.
        </span>
        <Button icon={Activity} onClick={() => showView('traffic')}>
          Local proxy
        </Button>
      </p>
    </div>
  );
}
