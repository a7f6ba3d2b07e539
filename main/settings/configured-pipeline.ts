import { Pipeline, type PipelineOptions } from '../client/pipeline.ts';
import type { PipelineRequest } from '../client/request.ts';
import type { PipelineResponse } from '../client/response.ts';
import type { Configuration } from './configuration.ts';

/** A pipeline that connects as the settings say, even when the proxy's password is in the keyring. */
export class ConfiguredPipeline extends Pipeline {
  readonly #settings: Configuration;

  constructor(settings: Configuration, options: PipelineOptions) {
    super({ ...settings.connection(), ...settings.scraping(), ...options });
    this.#settings = settings;
    settings.limit(options.store);
  }

  override async send(request: PipelineRequest): Promise<PipelineResponse> {
    await this.#settings.profiles.unlockActive();
    return super.send(request);
  }
}
