import { computed } from "@preact/signals";
import { problems, reveal } from "../bench";
import { explain } from "../dialogs/Explanation";
import { openSetUp } from "../dialogs/SetUp";
import { project } from "../projects";
import type { Position, Problem } from "../view";

const asJson = computed(() => JSON.stringify(problems.value)); // so that it is not drawn again for every frame

function Place({ at }: { at: Position | null }) {
  const { files, main } = project.value;
  if (!at || !Object.hasOwn(files, at.file)) return null;
  return (
    <button type="button" class="link" onClick={() => reveal(at)}>
      {at.file === main ? "line " : `${at.file.split("/").at(-1)}:`}
      {at.row + 1}
    </button>
  );
}

function Entry({ severity, code, position, message, count, hint, notes, consequences }: Problem) {
  return (
    <li class={severity}>
      <p>
        <b>{severity}</b> <Place at={position} /> {message}
        {count > 1 && ` (${count} times)`}{" "}
        {code !== "usage" && (
          <button
            type="button"
            class="link"
            aria-label={`Why? ${code}`}
            title={code}
            onClick={() => explain(code)}
          >
            Why?
          </button>
        )}
      </p>
      {hint && <p class="hint">{hint}</p>}
      {notes.map(({ file, line, message }) => (
        <p key={`${file}:${line}`} class="hint">
          <Place at={line ? { file, row: line - 1 } : null} /> {message}
        </p>
      ))}
      {consequences.map(({ message }) => (
        <p key={message} class="hint">
          As a result: {message}
        </p>
      ))}
      {/(^|\s)--(?!trace)[a-z]/.test(`${message} ${hint}`) && (
        <button type="button" class="link" onClick={openSetUp}>
          Where to give options such as this
        </button>
      )}
    </li>
  );
}

export function Problems() {
  const found: Problem[] = JSON.parse(asJson.value);
  return (
    <section class="card problems" aria-labelledby="problems">
      <h2 id="problems">Problems</h2>
      <div aria-live="polite">
        {found.length ? (
          <ul>
            {found.map((each) => (
              <Entry key={JSON.stringify([each.code, each.position, each.span])} {...each} />
            ))}
          </ul>
        ) : (
          <p class="hint">None so far.</p>
        )}
      </div>
    </section>
  );
}
