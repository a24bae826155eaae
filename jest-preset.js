module.exports = require('./dist/config/preset.js').createPreset();
