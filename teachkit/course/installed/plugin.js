// A JupyterLab plugin that does nothing, so that JupyterLab reads its settings, slide_keys.json.
// A plugin's shortcuts are added to the site's and the user's, whereas an override replaces them.
// JupyterLab loads an extension by calling `init` and `get`, so one this small needs no build.

(window._JUPYTERLAB ??= {}).teachkit = {
  init() {},
  get: async () => () => ({
    __esModule: true,
    default: { id: "teachkit:slide-keys", autoStart: true, activate() {} },
  }),
};

// Notebook 7 runs its shortcuts before a key reaches its target, so the arrows would change cell
// and never move an explorer's slider or point. The window hears a key sooner still.
addEventListener("keydown", ({ target, key, ctrlKey, metaKey, altKey }) => {
  if (!target.matches?.(".tk-explorer :is(.noUi-handle, svg[tabindex='0'], select)")) return;
  const ours = /^Arrow/.test(key) && !(ctrlKey || metaKey || altKey);
  target.toggleAttribute("data-lm-suppress-shortcuts", ours);
}, true);
