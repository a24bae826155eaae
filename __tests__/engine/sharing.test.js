const net = require('node:net');
const { setTimeout: sleep } = require('node:timers/promises');
const { Channel, ChannelClosed } = require('../../dist/ipc/channel');
const { newRun, socketAddress } = require('../../dist/ipc/protocol');
const { scratch } = require('../support/project');

test('on Windows the channel is a named pipe', () => {
  expect(socketAddress(newRun('/'), 'session', 'win32')).toMatch(
    /^\\\\\.\\pipe\\fixture-preset-[\da-f]{16}-session$/,
  );
});

/** A channel to a server in this process. `handlersFor` gets the server's own end. */
async function connect(handlersFor) {
  const address = socketAddress({ folder: scratch() }, 'test');
  const server = net.createServer((socket) => {
    const handlers = {};
    Object.assign(handlers, handlersFor(new Channel(socket, handlers), socket));
  });
  await new Promise((resolve) => server.listen(address, resolve));
  const channel = Channel.connect(address);
  ends.push(() => (channel.destroy(), server.close()));
  return channel;
}

const ends = [];
afterEach(() => ends.splice(0).forEach((end) => end()));

test('calls of any size keep their own answers', async () => {
  const channel = await connect(() => ({ echo: (text) => text }));
  const texts = [0, 1, 65_530, 3, 1_000_000, 65_536].map((length, at) => String(at).repeat(length));
  expect(await Promise.all(texts.map((text) => channel.call('echo', text)))).toEqual(texts);
});

test('calls fail once the other end has gone', async () => {
  const channel = await connect((_, socket) => ({ quit: () => new Promise(() => socket.destroy()) }));
  await expect(channel.call('quit')).rejects.toThrow(ChannelClosed);
  await expect(channel.call('quit')).rejects.toThrow(ChannelClosed);
});

test.each([
  ['is given up on', 0, false],
  ['is waited for if it has said so', 60_000, true],
])('an end that falls silent %s', async (_, silence, isWaitedFor) => {
  const channel = await connect((own, socket) => ({
    hush: () => void socket.pause(),
    excuse: () => void setImmediate(() => own.excuseSilence(silence)),
  }));
  await Promise.all([channel.call('excuse'), channel.call('hush')]);
  expect(await channel.whileResponsive(sleep(400), () => 50)).toBe(isWaitedFor);
});
