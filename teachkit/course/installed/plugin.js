// A JupyterLab plugin that turns slides. JupyterLab reads its keys from slide_keys.json, and adds
// a plugin's shortcuts to the site's and the user's, whereas an override would replace them.
// JupyterLab loads an extension by calling `init` and `get`, so one this small needs no build.

(window._JUPYTERLAB ??= {}).teachkit = {
  init() {},
  get: async () => () => ({
    __esModule: true,
    default: {
      id: "teachkit:slide-keys",
      autoStart: true,
      activate({ commands, shell }) {
        // jupyterlab-deck stops at every cell, even one that is already on show. Go on past those.
        async function turn(way) {
          const notebook = shell.currentWidget?.content;
          const onShow = () => `${notebook?.widgets?.map?.((cell) => cell.hasClass("jp-deck-mod-visible"))}`;
          const before = onShow();
          let from;
          do {
            from = notebook?.activeCellIndex;
            await commands.execute(`deck:${way}`);
          } while (onShow() === before && notebook?.activeCellIndex !== from);
          // Or JupyterLab would move the focus during the next key, which would then match no shortcut.
          notebook?.activeCell?.node.focus({ preventScroll: true });
        }
        for (const way of ["forward", "back"]) {
          commands.addCommand(`teachkit:${way}`, { label: `Slides: ${way}`, execute: () => turn(way) });
        }
        // A show that starts on a cell of no slide is blank, and stuck. Go to the slide above it, or
        // from the last cell, which is where Run All leaves off, to the first slide.
        function findSlide() {
          const notebook = shell.currentWidget?.content;
          if (document.body.dataset.jpDeckMode !== "presenting" || !notebook?.activeCell) return;
          const kinds = notebook.widgets.map((cell) => cell.model.getMetadata("slideshow")?.slide_type);
          const at = notebook.activeCellIndex;
          if (!["skip", "notes"].includes(kinds[at])) return;
          const above = at === kinds.length - 1 ? -1 : kinds.lastIndexOf("slide", at);
          notebook.activeCellIndex = above < 0 ? kinds.indexOf("slide") : above;
        }
        new MutationObserver(findSlide).observe(document.body, { attributeFilter: ["data-jp-deck-mode"] });
        shell.currentChanged?.connect(findSlide);
        // A notebook's own style cannot reach the grey panels on either side of a slide, or widen it.
        document.head.appendChild(document.createElement("style")).textContent = `
          [data-jp-deck-mode="presenting"] :is(#main, #jp-main-content-panel, #jp-main-dock-panel) {
            background: var(--jp-layout-color0) !important;
          }
          #jp-main-dock-panel .jp-Deck.jp-NotebookPanel { left: 0; right: 0; }`;
      },
    },
  }),
};

// Notebook 7 runs its shortcuts before a key reaches its target, so the arrows would change cell
// and never move an explorer's slider or point. The window hears a key sooner still.
addEventListener("keydown", ({ target, key, ctrlKey, metaKey, altKey }) => {
  if (!target.matches?.(".tk-explorer :is(.noUi-handle, svg[tabindex='0'], select)")) return;
  const ours = /^Arrow/.test(key) && !(ctrlKey || metaKey || altKey);
  target.toggleAttribute("data-lm-suppress-shortcuts", ours);
}, true);
