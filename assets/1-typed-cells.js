// What is typed on the Data page looks saved, and Dash gives up if the server is away. This sends it again, in order.
((M) => {
  const RETRY_MS = 3000, TYPED = /^(.*\.cellValueChanged|(study-name|new-factor|missing-rate)\.value)$/;
  const send = window.fetch.bind(window);
  let queue = Promise.resolve(), stuck = false;
  const isTyped = (address, options) =>
    String(address).includes("_dash-update-component") && JSON.parse(options.body).changedPropIds.some((id) => TYPED.test(id));

  async function untilAnswered(address, options) {
    for (;;) {
      const response = await send(address, options).catch(() => null);
      stuck = !response;
      if (response) return response;
      M.toast("Your change is not saved: the server did not answer. It will be tried again.", true);
      await new Promise((resume) => setTimeout(resume, RETRY_MS));
    }
  }

  window.fetch = (address, options) =>
    isTyped(address, options) ? (queue = queue.then(() => untilAnswered(address, options))) : send(address, options);
  window.addEventListener("beforeunload", (event) => stuck && event.preventDefault());
})(window.Myoscope);
