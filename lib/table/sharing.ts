import { checkOptions } from '../base/arguments';
import { native } from '../native';
import {
  type AutoUnlock,
  type CacheModes,
  cacheModesOf,
  cacheOptionsOf,
  nativeTimeout,
  SETTING_RULES,
  type SharingOptions,
  type SharingSettings,
} from './sharing-options';

/** A record by its number, the right to append, or the whole table. */
export type LockTarget = number | 'append' | 'file';

/** The cursors that share one record's lock, and whether the caller has asked for it as well. */
interface Claim {
  cursors: number;
  explicit: boolean;
}

function nativeTarget(target: LockTarget): number {
  if (typeof target === 'number') return target;
  return target === 'append' ? 0 : -1;
}

/** One open table's locks, and its settings for sharing. */
export class Sharing {
  readonly #handle: number;
  readonly #claims = new Map<LockTarget, Claim>();
  #settings: SharingSettings;
  #cache: Required<CacheModes>;
  #suspended = false;

  constructor(handle: number, options: SharingOptions) {
    this.#handle = handle;
    this.#settings = options;
    this.#cache = cacheOptionsOf(options);
    this.#configureLocks();
  }

  /** Takes all of these locks or none. A record need not exist. */
  static takeTogether(wanted: readonly (readonly [Sharing, LockTarget])[]): void {
    native.lockTake(
      Uint32Array.from(wanted, ([sharing]) => sharing.#handle),
      wanted.map(([, target]) => nativeTarget(target)),
    );
    for (const [sharing, target] of wanted) sharing.#setExplicit(target, true);
  }

  get lockOnRead(): boolean {
    return this.#settings.lockOnRead ?? false;
  }

  get autoUnlock(): AutoUnlock {
    return this.#settings.autoUnlock ?? 'off';
  }

  /** Changes the settings that are given, and no others. */
  configure(given: SharingSettings): void {
    const settings = checkOptions('configure()', given, SETTING_RULES);
    if (settings.cache !== undefined)
      this.#setCache({ ...this.#cache, ...cacheModesOf(settings) }, this.#suspended);
    this.#settings = { ...this.#settings, ...settings };
    this.#configureLocks();
  }

  suspendCache(suspended: boolean): void {
    if (suspended !== this.#suspended) this.#setCache(this.#cache, suspended);
  }

  /** Whether {@link take} would add nothing. */
  keeps(target: LockTarget): boolean {
    return this.#claims.get(target)?.explicit !== false && this.#isKept(target);
  }

  /** Whether other users are kept from the target, by any means. */
  holds(target: LockTarget): boolean {
    return native.lockIsHeld(this.#handle, nativeTarget(target));
  }

  isLockedElsewhere(target: LockTarget): boolean {
    return native.lockIsBlocked(this.#handle, nativeTarget(target));
  }

  /** Returns whether the lock is new. A record need not exist. */
  take(target: LockTarget): boolean {
    if (this.keeps(target)) return false;
    Sharing.takeTogether([[this, target]]);
    return true;
  }

  /** Releases one lock, unless a cursor still needs it. Without a target it releases every lock. */
  release(target: LockTarget | undefined): void {
    if (target === undefined) {
      native.lockRelease(this.#handle, undefined);
      for (const claim of this.#claims.values()) claim.explicit = false;
    } else if (!this.#setExplicit(target, false)) {
      native.lockRelease(this.#handle, nativeTarget(target));
    }
  }

  /** Notes that a cursor is on the record, until {@link leave}. */
  enter(recno: number): void {
    const claim = this.#claims.get(recno) ?? { cursors: 0, explicit: this.#isKept(recno) };
    claim.cursors++;
    this.#claims.set(recno, claim);
  }

  /** Locks a record that a cursor is on. Returns false if it was locked already. */
  secure(recno: number): boolean {
    if (this.#isKept(recno)) return false;
    this.#setExplicit(recno, false);
    native.lockTake(Uint32Array.of(this.#handle), [recno]);
    return true;
  }

  leave(recno: number): void {
    const claim = this.#claims.get(recno)!;
    if (--claim.cursors > 0) return;
    this.#claims.delete(recno);
    if (!claim.explicit) this.release(recno);
  }

  #isKept(target: LockTarget): boolean {
    return native.lockIsKept(this.#handle, nativeTarget(target));
  }

  /** Returns whether a cursor is on the target. */
  #setExplicit(target: LockTarget, explicit: boolean): boolean {
    const claim = this.#claims.get(target);
    if (claim !== undefined) claim.explicit = explicit;
    return claim !== undefined;
  }

  #configureLocks(): void {
    const settings = this.#settings;
    native.lockConfigure(this.#handle, nativeTimeout(settings), settings.enforceLocks ?? false);
  }

  #setCache(cache: Required<CacheModes>, suspended: boolean): void {
    if (suspended) native.tableSetCaching(this.#handle, 'off', 'off');
    else native.tableSetCaching(this.#handle, cache.read, cache.write);
    this.#cache = cache;
    this.#suspended = suspended;
  }
}
