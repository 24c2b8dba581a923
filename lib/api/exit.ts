// Closes what is still open when the process or the worker ends, so that no held-back write is lost.

interface Closable {
  close(): void;
}

const open = new Set<Closable>();

function closeAll(): void {
  for (const item of open) {
    try {
      item.close();
    } catch (error) {
      console.error(error);
      process.exitCode = 1;
    }
  }
}

export function closeAtExit(item: Closable): void {
  if (open.size === 0) process.on('exit', closeAll);
  open.add(item);
}

export function forgetAtExit(item: Closable): void {
  open.delete(item);
  if (open.size === 0) process.off('exit', closeAll);
}
