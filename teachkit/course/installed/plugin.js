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
