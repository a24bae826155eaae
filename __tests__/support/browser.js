// A real Chromium, from an npm package, for pages that are files.
const { chromium } = require('playwright-core');

const FLAGS = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];

/** The package's build is for Linux. Elsewhere, name a browser in `CHROMIUM`, or have Chrome installed. */
async function launchBrowser() {
  if (process.env.CHROMIUM) return chromium.launch({ executablePath: process.env.CHROMIUM, args: FLAGS });
  if (process.platform !== 'linux') return chromium.launch({ channel: 'chrome', args: FLAGS });
  const packed = require('@sparticuz/chromium');
  return chromium.launch({ executablePath: await (packed.default ?? packed).executablePath(), args: FLAGS });
}

module.exports = { launchBrowser };
