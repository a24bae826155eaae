const net = require('node:net');
const { Channel, ChannelClosed } = require('../../dist/ipc/channel');
const { newRun, socketAddress } = require('../../dist/ipc/protocol');
const { scratch } = require('../support/project');

test('on Windows the channel is a named pipe', () => {
  expect(socketAddress(newRun('/'), 'session', 'win32')).toMatch(
    /^\\\\\.\\pipe\\fixture-preset-[\da-f]{16}-session$/,
  );
});

test('calls of any size keep their own answers, and fail when the other end goes', async () => {
  const address = socketAddress({ folder: scratch() }, 'test');
  const server = net.createServer(
    (socket) =>
      new Channel(socket, { echo: (text) => text, quit: () => new Promise(() => socket.destroy()) }),
  );
  await new Promise((resolve) => server.listen(address, resolve));
  const channel = Channel.connect(address);
  try {
    const texts = [0, 1, 65_530, 3, 1_000_000, 65_536].map((length, at) => String(at).repeat(length));
    expect(await Promise.all(texts.map((text) => channel.call('echo', text)))).toEqual(texts);
    await expect(channel.call('quit')).rejects.toThrow(ChannelClosed);
    await expect(channel.call('echo', '')).rejects.toThrow(ChannelClosed);
  } finally {
    channel.destroy();
    server.close();
  }
});
